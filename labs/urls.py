from django.urls import path

from labs.models import Limit, Method
from labs.views import catalogue, imports, results, samples, trends

app_name = "labs"
urlpatterns = [
    path("lab/", samples.Queue.as_view(), name="queue"),
    path("lab/samples/", samples.SampleList.as_view(), name="samples"),
    path("lab/samples/add/", samples.SampleAdd.as_view(), name="sample_add"),
    path("lab/samples/<int:pk>/", samples.SampleDetail.as_view(), name="sample"),
    path("lab/samples/<int:pk>/cancel/", samples.SampleCancel.as_view(), name="sample_cancel"),
    path("lab/samples/<int:pk>/finish/", samples.SampleFinish.as_view(), name="sample_finish"),
    path("lab/samples/<int:pk>/results/", results.EnterResults.as_view(), name="results"),
    path("lab/samples/<int:pk>/results/check/", results.CheckResults.as_view(), name="results_check"),
    path("lab/passports/<int:pk>/", results.AnalysisDetail.as_view(), name="analysis"),
    path("lab/passports/<int:pk>/pdf/", results.PassportPdf.as_view(), name="passport_pdf"),
    path("lab/passports/<int:pk>/approve/", results.Approve.as_view(), name="approve"),
    path("lab/passports/<int:pk>/discard/", results.Discard.as_view(), name="discard"),
    path("lab/trends/", trends.Trends.as_view(), name="trends"),
    path("lab/import/", imports.Import.as_view(), name="import"),
    path("lab/import/blank/", imports.Blank.as_view(), name="import_blank"),
    path("lab/import/<int:pk>/", imports.ImportPreview.as_view(), name="import_preview"),
    path("lab/indicators/", catalogue.IndicatorList.as_view(), name="indicators"),
    path("lab/indicators/add/", catalogue.IndicatorEdit.as_view(), name="indicator_add"),
    path("lab/indicators/<int:pk>/edit/", catalogue.IndicatorEdit.as_view(), name="indicator_edit"),
    path("lab/methods/", catalogue.MethodList.as_view(), name="methods"),
    path("lab/methods/add/", catalogue.MethodEdit.as_view(), name="method_add"),
    path("lab/methods/<int:pk>/edit/", catalogue.MethodEdit.as_view(), name="method_edit"),
    path(
        "lab/methods/confirm/",
        catalogue.Confirm.as_view(model=Method, parent=catalogue.METHODS),
        name="methods_confirm",
    ),
    path("lab/limits/", catalogue.LimitList.as_view(), name="limits"),
    path("lab/limits/add/", catalogue.LimitEdit.as_view(), name="limit_add"),
    path("lab/limits/<int:pk>/edit/", catalogue.LimitEdit.as_view(), name="limit_edit"),
    path("lab/limits/confirm/", catalogue.Confirm.as_view(model=Limit, parent=catalogue.LIMITS), name="limits_confirm"),
]

from django.urls import path

from calibration.protocols.views import editing, finishing, reading

app_name = "protocols"
urlpatterns = [
    path("protocols/", reading.ProtocolList.as_view(), name="list"),
    path("protocols/add/", editing.Start.as_view(), name="add"),
    path("protocols/blank/<slug:method>.xlsx", reading.BlankWorkbook.as_view(), name="blank"),
    path("protocols/<int:pk>/", reading.ProtocolPage.as_view(), name="protocol"),
    path("protocols/<int:pk>/files/<str:name>", reading.Download.as_view(), name="download"),
    path("protocols/<int:pk>/edit/", editing.General.as_view(), name="general"),
    path("protocols/<int:pk>/edit/<slug:part>/<int:page>/", editing.Measurements.as_view(), name="part"),
    path("protocols/<int:pk>/import/", editing.Import.as_view(), name="import"),
    path("protocols/<int:pk>/finish/", finishing.Finish.as_view(), name="finish"),
    path("protocols/<int:pk>/unfit/", finishing.Unfit.as_view(), name="unfit"),
    path("protocols/<int:pk>/discard/", finishing.Discard.as_view(), name="discard"),
    path("protocols/<int:pk>/correct/", finishing.Correct.as_view(), name="correct"),
    path("protocols/<int:pk>/table/", finishing.MakeTable.as_view(), name="table"),
]

from django.urls import include, path

from inventory.stocktaking.views import norms
from inventory.stocktaking.views import stocktakings as views

app_name = "stocktaking"
_of_one = [
    path("", views.StocktakingDetail.as_view(), name="stocktaking"),
    path("edit/", views.StocktakingEdit.as_view(), name="edit"),
    path("gaugings/", views.ChooseGaugings.as_view(), name="gaugings"),
    path("pipework/", views.PipeAdd.as_view(), name="pipe_add"),
    path("approve/", views.Approve.as_view(), name="approve"),
    path("reopen/", views.Reopen.as_view(), name="reopen"),
    path("discard/", views.Discard.as_view(), name="discard"),
    path("inventory.pdf", views.PrintedForm.as_view(form="inventory"), name="inventory_pdf"),
    path("comparison.pdf", views.PrintedForm.as_view(form="comparison"), name="comparison_pdf"),
]
urlpatterns = [
    path("stocktakings/", views.StocktakingList.as_view(), name="list"),
    path("stocktakings/add/", views.StocktakingEdit.as_view(), name="add"),
    path("stocktakings/<int:pk>/", include(_of_one)),
    path("stocktakings/pipework/<int:pk>/", views.PipeEdit.as_view(), name="pipe_edit"),
    path("stocktakings/pipework/<int:pk>/delete/", views.PipeDelete.as_view(), name="pipe_delete"),
    path("loss-norms/", norms.NormList.as_view(), name="norms"),
    path("loss-norms/add/", norms.NormEdit.as_view(), name="norm_add"),
    path("loss-norms/import/", norms.NormImport.as_view(), name="norm_import"),
    path("loss-norms/import/blank/", norms.BlankSpreadsheet.as_view(), name="norm_blank"),
    path("loss-norms/import/confirm/", norms.NormImport.as_view(), name="norm_confirm"),
    path("loss-norms/<int:pk>/edit/", norms.NormEdit.as_view(), name="norm_edit"),
    path("loss-norms/<int:pk>/delete/", norms.NormDelete.as_view(), name="norm_delete"),
]

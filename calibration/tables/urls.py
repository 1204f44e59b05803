from django.urls import path

from calibration.tables.views import browse, drafts

app_name = "tables"
urlpatterns = [
    path("tables/", browse.TableList.as_view(), name="tables"),
    path("tables/add/", drafts.Upload.as_view(), name="add"),
    path("tables/<int:pk>/", browse.TableDetail.as_view(), name="table"),
    path("tables/<int:pk>/rows/", browse.TableRows.as_view(), name="rows"),
    path("tables/<int:pk>/file/<slug:kind>/", browse.TableFile.as_view(), name="file"),
    path("tables/<int:pk>/read/", drafts.ReadAgain.as_view(), name="read"),
    path("tables/<int:pk>/row/", drafts.DecideRow.as_view(), name="row"),
    path("tables/<int:pk>/row/<int:index>/", drafts.DecideRow.as_view(), name="decide"),
    path("tables/<int:pk>/confirm/", drafts.ConfirmRows.as_view(), name="confirm"),
    path("tables/<int:pk>/discard/", drafts.Discard.as_view(), name="discard"),
    path("tables/<int:pk>/approve/", drafts.Approve.as_view(), name="approve"),
    path("tables/<int:pk>/correct/", drafts.Correct.as_view(), name="correct"),
]

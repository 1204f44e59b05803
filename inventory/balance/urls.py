from django.urls import path

from inventory.balance.views import changes, figures

app_name = "balance"
urlpatterns = [
    path("stock/", figures.StockPage.as_view(), name="stock"),
    path("balance/", figures.BalancePage.as_view(), name="balance"),
    path("balance/chart/", figures.ChartPart.as_view(), name="chart"),
    path("balance/documents/", figures.DocumentsPage.as_view(), name="documents"),
    path("unexplained-changes/", changes.ChangeList.as_view(), name="changes"),
    path("unexplained-changes/<int:pk>/", changes.ChangeDetail.as_view(), name="change"),
    path("unexplained-changes/<int:pk>/explain/", changes.ExplainChange.as_view(), name="explain"),
]

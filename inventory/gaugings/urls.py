from django.urls import path

from inventory.gaugings.views import entry, records

app_name = "gaugings"
urlpatterns = [
    path("gaugings/", records.GaugingList.as_view(), name="list"),
    path("gaugings/add/", entry.AddGauging.as_view(), name="add"),
    path("gaugings/<int:pk>/", records.GaugingPage.as_view(), name="gauging"),
    path("gaugings/<int:pk>/calc.json", records.CalcInput.as_view(), name="calc_input"),
]

from django.urls import path

from inventory.corrections.views import gaugings, recalculations

app_name = "corrections"
urlpatterns = [
    path("gaugings/<int:pk>/correct/", gaugings.CorrectGauging.as_view(), name="correct_gauging"),
    path("gaugings/<int:pk>/cancel/", gaugings.CancelGauging.as_view(), name="cancel_gauging"),
    path("recalculations/", recalculations.RecalculationList.as_view(), name="pending"),
    path("recalculations/<int:pk>/", recalculations.RecalculationPage.as_view(), name="recalculation"),
    path("recalculations/try-table/<int:pk>/", recalculations.TryTable.as_view(), name="try_table"),
]

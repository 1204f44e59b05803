from django.urls import path

from inventory.journal.views import journal, overview, shifts

app_name = "journal"
urlpatterns = [
    path("journal/", journal.JournalPage.as_view(), name="journal"),
    path("overview/cards/", overview.OverviewCards.as_view(), name="cards"),
    path("shifts/", shifts.ShiftList.as_view(), name="shifts"),
    path("shifts/open/", shifts.OpenShift.as_view(), name="open_shift"),
    path("shifts/<int:pk>/", shifts.ShiftPage.as_view(), name="shift"),
    path("shifts/<int:pk>/hand-over/", shifts.HandOver.as_view(), name="hand_over"),
    path("shifts/<int:pk>/pdf/", shifts.ShiftPdf.as_view(), name="shift_pdf"),
]

from django.urls import path

from inventory.acts.views import discrepancy, doubts, issuing, records

app_name = "acts"
urlpatterns = [
    path("acts/", records.ActList.as_view(), name="list"),
    path("acts/awaiting/", issuing.AwaitingAct.as_view(), name="awaiting"),
    path("acts/issue/", issuing.IssueAct.as_view(), name="issue"),
    path("acts/<int:pk>/", records.ActPage.as_view(), name="act"),
    path("acts/<int:pk>/act.pdf", records.ActFile.as_view(kind="pdf"), name="pdf"),
    path("acts/<int:pk>/act.xlsx", records.ActFile.as_view(kind="xlsx"), name="xlsx"),
    path("acts/<int:pk>/act.csv", records.ActFile.as_view(kind="csv"), name="csv"),
    path("acts/<int:pk>/calc.json", records.ActFile.as_view(kind="json"), name="calc_input"),
    path("acts/<int:pk>/correct/", issuing.CorrectAct.as_view(), name="correct"),
    path("acts/<int:pk>/annul/", issuing.AnnulAct.as_view(), name="annul"),
    path("discrepancy-acts/", discrepancy.DiscrepancyActList.as_view(), name="discrepancy_list"),
    path("discrepancy-acts/<int:pk>/act.pdf", discrepancy.DiscrepancyActFile.as_view(), name="discrepancy_pdf"),
    path("discrepancy-acts/<int:pk>/annul/", discrepancy.AnnulDiscrepancyAct.as_view(), name="discrepancy_annul"),
    path("operations/<int:pk>/discrepancy/", discrepancy.IssueDiscrepancyAct.as_view(), name="discrepancy_issue"),
    path("operations/<int:pk>/discrepancy.pdf", discrepancy.DiscrepancyOfOperation.as_view(), name="discrepancy"),
    path("movements/<int:pk>/reason/", issuing.GiveReason.as_view(), name="give_reason"),
    path("instruments/<int:pk>/doubtful-gaugings/", doubts.DoubtfulGaugings.as_view(), name="doubtful_gaugings"),
]

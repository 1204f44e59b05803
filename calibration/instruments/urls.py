from django.urls import path

from calibration.instruments.views import history, importing, register

app_name = "instruments"
urlpatterns = [
    path("instruments/", register.Register.as_view(), name="register"),
    path("instruments/add/", register.InstrumentEdit.as_view(), name="add"),
    path("instruments/import/", importing.Import.as_view(), name="import"),
    path("instruments/import/blank.xlsx", importing.BlankSpreadsheet.as_view(), name="blank"),
    path("instruments/<int:pk>/", register.InstrumentPage.as_view(), name="instrument"),
    path("instruments/<int:pk>/edit/", register.InstrumentEdit.as_view(), name="edit"),
    path("instruments/<int:pk>/verify/", history.RecordVerification.as_view(), name="verify"),
    path("instruments/<int:pk>/repair/", history.RecordRepair.as_view(), name="repair"),
    path("instruments/<int:pk>/levelling/", history.Levelling.as_view(), name="levelling"),
    path("instruments/<int:pk>/comparison/", history.Comparison.as_view(), name="comparison"),
    path("instruments/<int:pk>/zero/", history.Zero.as_view(), name="zero"),
    path("instruments/verifications/<int:pk>/scan/", history.Scan.as_view(), name="scan"),
    path("instruments/verifications/<int:pk>/attach/", history.AttachScan.as_view(), name="attach"),
    path("instruments/verifications/<int:pk>/withdraw/", history.Withdraw.as_view(), name="withdraw"),
    path("repairs/<int:pk>/withdraw/", history.WithdrawRepair.as_view(), name="repair_withdraw"),
]

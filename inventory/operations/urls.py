from django.urls import path

from inventory.operations.views import entry, records

app_name = "operations"
urlpatterns = [
    path("operations/", records.OperationList.as_view(), name="list"),
    path("operations/open/", entry.OpenOperation.as_view(), name="open"),
    path("operations/write-off/", entry.WriteOff.as_view(), name="write_off"),
    path("operations/<int:pk>/", records.OperationPage.as_view(), name="operation"),
    path("operations/<int:pk>/close/", entry.CloseOperation.as_view(), name="close"),
    path("operations/<int:pk>/papers/", entry.EditPapers.as_view(), name="papers"),
    path("operations/<int:pk>/cancel/", entry.CancelOperation.as_view(), name="cancel"),
    path("movements/<int:pk>/pumping-end/", entry.RecordPumpingEnd.as_view(), name="pumping_end"),
    path("movements/<int:pk>/sample/", entry.NameSample.as_view(), name="name_sample"),
    path("movements/<int:pk>/calc.json", records.CalcInput.as_view(), name="calc_input"),
]

from django.urls import path

from calibration.instruments.views import history
from calibration.schedule.models import Job, TankVerification
from calibration.schedule.views import base_heights, feeds, overview, planning
from farm.models import Tank

app_name = "schedule"
_OF_TANK = {"model": TankVerification, "parent": overview.SCHEDULE}
urlpatterns = [
    path("schedule/", overview.ScheduleList.as_view(), name="list"),
    path("schedule/<int:year>/", overview.YearPage.as_view(), name="year"),
    path("schedule/<int:year>.pdf", overview.YearPrint.as_view(), {"kind": "pdf"}, name="year_pdf"),
    path("schedule/<int:year>.xlsx", overview.YearPrint.as_view(), {"kind": "xlsx"}, name="year_xlsx"),
    path("schedule/settings/", planning.Settings.as_view(), name="settings"),
    path("schedule/calendar.ics", feeds.Download.as_view(), name="ics"),
    path("schedule/feeds/", feeds.Feeds.as_view(), name="feeds"),
    path("schedule/feeds/<int:pk>/revoke/", feeds.RevokeFeed.as_view(), name="feed_revoke"),
    path("schedule/feed/<slug:secret>.ics", feeds.subscription, name="feed"),
    path("schedule/plans/<int:pk>/", planning.PlanPage.as_view(), name="plan"),
    path("schedule/plans/<int:pk>/edit/", planning.PlanEdit.as_view(), name="plan_edit"),
    path("schedule/plans/<int:pk>/cancel/", planning.CancelPlan.as_view(), name="plan_cancel"),
    path("schedule/instruments/<int:pk>/plan/", planning.NewPlan.as_view(job=Job.INSTRUMENT), name="plan_instrument"),
    path("schedule/tanks/<int:pk>/", planning.TankVerifications.as_view(), name="tank"),
    path("schedule/tanks/<int:pk>/plan/", planning.NewPlan.as_view(job=Job.TANK, model=Tank), name="plan_tank"),
    path("schedule/tanks/<int:pk>/verify/", planning.RecordTankVerification.as_view(), name="verify"),
    path("schedule/tanks/<int:pk>/repair/", planning.RecordTankRepair.as_view(), name="repair"),
    path("schedule/outcomes/<int:pk>/scan/", history.Scan.as_view(model=TankVerification), name="scan"),
    path("schedule/outcomes/<int:pk>/attach/", history.AttachScan.as_view(**_OF_TANK), name="attach"),
    path("schedule/outcomes/<int:pk>/withdraw/", history.Withdraw.as_view(**_OF_TANK), name="withdraw"),
    path("base-heights/", base_heights.BaseHeights.as_view(), name="base_heights"),
    path("base-heights/tanks/<int:pk>/", base_heights.TankBaseHeight.as_view(), name="base_height"),
    path(
        "base-heights/tanks/<int:pk>/plan/",
        planning.NewPlan.as_view(job=Job.BASE_HEIGHT, model=Tank),
        name="plan_base_height",
    ),
    path("base-heights/tanks/<int:pk>/measure/", base_heights.Measure.as_view(), name="measure"),
    path("base-heights/tanks/<int:pk>/cause-removed/", base_heights.CauseRemoved.as_view(), name="cause_removed"),
    path("base-heights/checks/<int:pk>/", base_heights.CheckPage.as_view(), name="check"),
    path("base-heights/checks/<int:pk>/act.pdf", base_heights.Act.as_view(), name="act"),
    path("base-heights/checks/<int:pk>/correct/", base_heights.Correct.as_view(), name="correct"),
    path("base-heights/checks/<int:pk>/establish/", base_heights.Establish.as_view(), name="establish"),
]

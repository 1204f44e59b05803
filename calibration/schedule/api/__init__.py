from rest_framework import routers

from calibration.schedule.api import base_heights, overview, planning

router = routers.SimpleRouter()
router.register("schedule", overview.ScheduleViewSet, "schedule")
router.register("calendar-feeds", overview.CalendarFeedViewSet)
router.register("verification-plans", planning.PlanViewSet, "verification-plan")
router.register("tank-verifications", planning.TankVerificationViewSet)
router.register("base-heights", base_heights.BaseHeightViewSet, "base-height")
router.register("base-height-checks", base_heights.BaseHeightCheckViewSet)
router.register("base-height-events", base_heights.BaseHeightEventViewSet)

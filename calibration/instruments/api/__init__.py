from rest_framework import routers

from calibration.instruments.api import history, register

router = routers.SimpleRouter()
router.register("instruments", register.InstrumentViewSet)
router.register("instrument-verifications", history.InstrumentVerificationViewSet)
router.register("gauge-settings", history.GaugeSettingViewSet)
router.register("repairs", history.RepairViewSet)

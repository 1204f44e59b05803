from rest_framework import routers

from telemetry.api import batches, devices, records, tanks

router = routers.SimpleRouter()
router.register("telemetry/batches", batches.BatchViewSet, "telemetry-batch")
router.register("telemetry/devices", devices.DeviceViewSet, "telemetry-device")
router.register("telemetry/channels", devices.ChannelViewSet, "telemetry-channel")
router.register("telemetry/thresholds", devices.WatchViewSet, "telemetry-watch")
router.register("telemetry/tanks", tanks.GaugedTankViewSet, "telemetry-tank")
router.register("telemetry/alarms", records.AlarmViewSet, "telemetry-alarm")
router.register("telemetry/comparisons", records.ComparisonViewSet, "telemetry-comparison")
router.register("telemetry/protocols", records.ProtocolViewSet, "telemetry-protocol")

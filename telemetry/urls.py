from django.urls import include, path

from telemetry.views import devices, records, tanks

app_name = "telemetry"
_pages = [
    path("", tanks.LiveLevels.as_view(), name="live"),
    path("card-lines/", tanks.CardLines.as_view(), name="card_lines"),
    path("tanks/<int:pk>/", tanks.TankGauge.as_view(), name="tank"),
    path("tanks/<int:pk>/now/", tanks.Now.as_view(), name="now"),
    path("tanks/<int:pk>/trends/", tanks.Trends.as_view(), name="trends"),
    path("tanks/<int:pk>/sign/", tanks.SignReading.as_view(), name="sign"),
    path("thresholds/<int:pk>/", tanks.WatchEdit.as_view(), name="watch"),
    path("protocols/<int:pk>.pdf", tanks.ProtocolPdf.as_view(), name="protocol"),
    path("alarms/", records.AlarmList.as_view(), name="alarms"),
    path("alarms/<int:pk>/acknowledge/", records.Acknowledge.as_view(), name="acknowledge"),
    path("comparisons/", records.ComparisonList.as_view(), name="comparisons"),
    path("devices/", devices.DeviceList.as_view(), name="devices"),
    path("devices/add/", devices.DeviceEdit.as_view(), name="device_add"),
    path("devices/<int:pk>/", devices.DeviceDetail.as_view(), name="device"),
    path("devices/<int:pk>/edit/", devices.DeviceEdit.as_view(), name="device_edit"),
    path("devices/<int:pk>/remove/", devices.RemoveDevice.as_view(), name="device_remove"),
    path("devices/<int:pk>/test/", devices.TestConnection.as_view(), name="device_test"),
    path("devices/<int:pk>/token/", devices.IssueToken.as_view(), name="token"),
    path("devices/<int:pk>/token/revoke/", devices.RevokeToken.as_view(), name="token_revoke"),
    path("devices/<int:pk>/channels/add/", devices.AddChannel.as_view(), name="channel_add"),
    path("devices/<int:pk>/channels/copy/", devices.CopyChannels.as_view(), name="channel_copy"),
    path("channels/<int:pk>/", devices.ChannelEdit.as_view(), name="channel_edit"),
    path("channels/<int:pk>/remove/", devices.RemoveChannel.as_view(), name="channel_remove"),
]
urlpatterns = [path("telemetry/", include(_pages))]

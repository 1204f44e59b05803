from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from farm import filters, rest
from farm.models import Tank
from telemetry import services
from telemetry.forms import CHANNEL_FIELDS, DEVICE_FIELDS, WATCH_FIELDS
from telemetry.models import Channel, Device, Watch
from telemetry.polling.probe import probe
from telemetry.polling.status import trouble_of


class GaugingDeviceSerializer(rest.EditSerializer):
    trouble = serializers.SerializerMethodField(help_text="Why no readings come; empty while they do.")

    class Meta:
        model = Device
        fields = ["id", "version", "site", "link", *DEVICE_FIELDS, "token_issued_at", "contacted_at", "trouble"]

    def get_trouble(self, device: Device) -> str:
        return trouble_of(device)


class GaugeChannelSerializer(rest.EditSerializer):
    class Meta:
        model = Channel
        fields = ["id", "version", "site", "device", "tank", "quantity", *CHANNEL_FIELDS]
        read_only_fields = ["site"]
        extra_kwargs = {"name": {"required": False}}


class DeviceTokenSerializer(serializers.Serializer):
    token = serializers.CharField(help_text="It is not shown again.")


class ProbedChannelSerializer(serializers.Serializer):
    channel = serializers.IntegerField()
    registers = serializers.ListField(child=serializers.CharField())
    status = serializers.CharField(allow_null=True)
    number = serializers.FloatField(allow_null=True, help_text="Decoded, before the unit and scale.")
    by_byte_order = serializers.DictField(child=serializers.FloatField(allow_null=True))
    value = serializers.FloatField(allow_null=True, help_text="In mm, °C or kg/m³.")
    fault = serializers.CharField()
    problem = serializers.CharField()


class ProbeSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    from_poller = serializers.BooleanField()
    trouble = serializers.CharField()
    message = serializers.CharField()
    channels = ProbedChannelSerializer(many=True)


class CopyChannelsSerializer(rest.Strict):
    from_tank = rest.Visible(queryset=Tank.objects.all())
    tank = rest.Visible(queryset=Tank.objects.all())
    register_shift = serializers.IntegerField(min_value=-65_535, max_value=65_535, default=0)


class DeviceViewSet(rest.EditViewSet):
    queryset = Device.objects.order_by("id")
    serializer_class = GaugingDeviceSerializer
    filterset_fields = ["link", "enabled"]

    def save(self, record: Device, values: dict[str, Any], version: int | None) -> Device:
        return services.save_device(self.user, values.pop("site", None) or record.site, record, values, version)

    def destroy(self, request: Request, pk: str) -> Response:
        services.remove_device(self.user, self.get_object())
        return Response(status=204)

    def _answering_once(self, handler: Any, key: str) -> Any:
        """A kept answer would keep the token in the database, and a test would hold a transaction while it waits."""
        return handler if self.action in ("token", "test") else super()._answering_once(handler, key)

    @extend_schema(request=None, responses={201: DeviceTokenSerializer})
    @action(detail=True, methods=["post"])
    def token(self, request: Request, pk: str) -> Response:
        """Creates the device's token, in place of any earlier one."""
        secret = services.issue_token(self.user, self.get_object())
        return Response({"token": secret}, 201, headers={"Cache-Control": "no-store"})

    @extend_schema(request=None, responses={204: None})
    @token.mapping.delete
    def revoke_token(self, request: Request, pk: str) -> Response:
        services.revoke_token(self.user, self.get_object())
        return Response(status=204)

    @extend_schema(request=None, responses=ProbeSerializer)
    @action(detail=True, methods=["post"])
    def test(self, request: Request, pk: str) -> Response:
        """Polls the device once and gives the raw and decoded values."""
        return Response(ProbeSerializer(probe(self.user, self.get_object())).data)

    @extend_schema(request=CopyChannelsSerializer, responses={201: GaugeChannelSerializer(many=True)})
    @action(detail=True, methods=["post"], url_path="copy-channels", pagination_class=None, filter_backends=[])
    def copy_channels(self, request: Request, pk: str) -> Response:
        device = self.get_object()
        values = self.read(CopyChannelsSerializer)
        copies = services.copy_channels(self.user, device, values.pop("from_tank"), **values)
        return Response(GaugeChannelSerializer(copies, many=True).data, 201)


class TankFilter(filters.FilterSet):
    tank = filters.by_tank()


class ChannelFilter(TankFilter):
    device = filters.RecordFilter(Device)


class ChannelViewSet(rest.EditViewSet):
    queryset = Channel.objects.order_by("id")
    serializer_class = GaugeChannelSerializer
    filterset_class = ChannelFilter

    def save(self, record: Channel, values: dict[str, Any], version: int | None) -> Channel:
        return services.save_channel(self.user, record, values, version)

    def destroy(self, request: Request, pk: str) -> Response:
        services.remove_channel(self.user, self.get_object())
        return Response(status=204)


class GaugeThresholdsSerializer(rest.EditSerializer):
    class Meta:
        model = Watch
        fields = ["id", "version", "site", "tank", *WATCH_FIELDS]
        read_only_fields = ["site", "tank"]


class WatchViewSet(rest.ReadViewSet):
    queryset = Watch.objects.order_by("id")
    serializer_class = GaugeThresholdsSerializer
    filterset_class = TankFilter
    write_roles = services.SETS_THRESHOLDS

    def partial_update(self, request: Request, pk: str) -> Response:
        watch = self.get_object()
        values = self.read(GaugeThresholdsSerializer, instance=watch, partial=True)
        return self.show(services.save_watch(self.user, watch, values, values.pop("version", None)))

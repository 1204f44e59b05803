from typing import Any

import django_filters
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common.files import PDF
from common.forms import MAX_TEXT_LENGTH
from farm import filters, rest
from telemetry import comparisons, printing
from telemetry.models import Alarm, Comparison, MeasurementProtocol
from telemetry.services import alarms
from telemetry.views.records import AlarmFilter, ComparisonFilter


class GaugeAlarmSerializer(rest.ModelSerializer):
    class Meta:
        model = Alarm
        fields = ["id", "site", "tank", "kind", "level_mm", "raised_at", "cleared_at"]
        fields += ["acknowledged_at", "acknowledged_by", "note"]


class AcknowledgementSerializer(rest.Strict):
    note = serializers.CharField(max_length=MAX_TEXT_LENGTH, allow_blank=True, default="")


class AlarmApiFilter(AlarmFilter):
    standing = django_filters.BooleanFilter("cleared_at", "isnull")
    unacknowledged = django_filters.BooleanFilter("acknowledged_at", "isnull")


class AlarmViewSet(rest.ReadViewSet):
    queryset = Alarm.objects.order_by("-id")
    serializer_class = GaugeAlarmSerializer
    filterset_class = AlarmApiFilter
    write_roles = alarms.ACKNOWLEDGERS

    @extend_schema(request=AcknowledgementSerializer, responses=GaugeAlarmSerializer)
    @action(detail=True, methods=["post"])
    def acknowledge(self, request: Request, pk: str) -> Response:
        alarm = self.get_object()
        alarms.acknowledge(self.user, alarm, **self.read(AcknowledgementSerializer))
        return self.show(alarm)


class GaugeComparisonSerializer(rest.ModelSerializer):
    difference_mm = serializers.IntegerField()
    finding = serializers.JSONField(allow_null=True)

    class Meta:
        model = Comparison
        fields = ["id", "site", "tank", "gauging", "taken_at", "hand_mm", "gauge_mm", "difference_mm", "allowed_mm"]
        fields += ["finding"]


class ComparisonViewSet(rest.ReadViewSet):
    queryset = comparisons.standing().order_by("-taken_at", "-id")
    serializer_class = GaugeComparisonSerializer
    filterset_class = ComparisonFilter


class MeasurementProtocolSerializer(rest.ModelSerializer):
    class Meta:
        model = MeasurementProtocol
        fields = ["id", "site", "number", "gauging", "channels", "by_hand", "still_min", "spread_mm", "simulated"]


class MeasurementProtocolFilter(filters.FilterSet):
    tank = filters.by_tank("gauging__tank")
    gauging = django_filters.NumberFilter("gauging_id", min_value=1, max_value=2**62)


class ProtocolViewSet(rest.ReadViewSet):
    queryset = MeasurementProtocol.objects.order_by("-id")
    serializer_class = MeasurementProtocolSerializer
    filterset_class = MeasurementProtocolFilter

    @extend_schema(responses={(200, PDF): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return printing.protocol_pdf(self.get_object())

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force or self.action == "pdf")

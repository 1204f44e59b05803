"""A gauged tank, by the tank's own id."""

from typing import Any

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.instruments.models import Instrument
from common.forms import MAX_TEXT_LENGTH
from farm import rest
from farm.models import Role, Site, Tank
from labs.models import Sample
from telemetry.api.records import MeasurementProtocolSerializer
from telemetry.live.estimates import Estimate, estimates
from telemetry.live.state import lives
from telemetry.models import Channel, Reading
from telemetry.services import signing


def _number(source: str | None = None, **kwargs: Any) -> serializers.FloatField:
    return serializers.FloatField(source=source, allow_null=True, **kwargs)


class LiveValueSerializer(serializers.Serializer):
    channel = serializers.IntegerField(source="channel.pk")
    name = serializers.CharField(source="channel.name")
    quantity = serializers.CharField(source="channel.quantity")
    value = _number("number", help_text="The last one given, even when it does not count.")
    taken_at = serializers.DateTimeField(source="at", allow_null=True)
    counts = serializers.BooleanField()
    fault = serializers.CharField()
    aside = serializers.CharField(help_text="Why a good value does not count: dry, in_water or no_level.")


class LiveTankSerializer(serializers.Serializer):
    tank = serializers.IntegerField(source="live.tank.pk")
    simulated = serializers.BooleanField(source="live.simulated")
    level_mm = serializers.IntegerField(source="live.level_mm", allow_null=True)
    water_mm = serializers.IntegerField(source="live.water_mm", allow_null=True)
    temperature_c = _number("live.temperature_c")
    density_kg_m3 = _number("live.density_kg_m3")
    gross_t = _number()
    rate_mm_h = _number()
    flow_m3_h = _number(help_text="Positive into the tank.")
    flow_t_h = _number()
    hours_left = _number(help_text="Until the tank is full or empty at this flow.")
    borrowed = serializers.ListField(child=serializers.CharField(), help_text="Readings taken from `borrowed_from`.")
    borrowed_from = serializers.IntegerField(source="lender.pk", allow_null=True, help_text="A gauging.")
    waiting_for = serializers.ListField(child=serializers.CharField())
    refusal = serializers.JSONField(allow_null=True)
    channels = LiveValueSerializer(source="live.values", many=True)


class RawReadingSerializer(serializers.Serializer):
    device = serializers.IntegerField(source="feed.device_id")
    taken_at = serializers.DateTimeField()
    values = serializers.DictField(help_text="By channel id: a number in mm, °C or kg/m³, or the code of a fault.")


class ReadingSpanSerializer(rest.Bounded):
    since = serializers.DateTimeField(required=False)
    until = serializers.DateTimeField(required=False)


class SignReadingSerializer(rest.Strict):
    by_hand = serializers.DictField(
        required=False, help_text="What no channel gives, as a gauging's `readings` has it."
    )
    instruments = rest.Visible(queryset=Instrument.objects.all(), many=True, required=False)
    sample = rest.Visible(queryset=Sample.objects.all(), required=False, allow_null=True)
    note = serializers.CharField(max_length=MAX_TEXT_LENGTH, allow_blank=True, required=False)


def _estimates(tanks: list[Tank]) -> list[Estimate]:
    sites = Site.objects.filter(pk__in={tank.site_id for tank in tanks})
    found = [each for site in sites for each in estimates(lives(site, [tank.pk for tank in tanks]))]
    return sorted(found, key=lambda each: each.live.tank.pk)


class GaugedTankViewSet(rest.SiteViewSet):
    queryset = Tank.objects.filter(pk__in=Channel.objects.filter(device__enabled=True).values("tank")).order_by("id")
    serializer_class = LiveTankSerializer
    write_roles = (Role.OPERATOR,)

    def list(self, request: Request) -> Response:
        tanks: Any = self.paginate_queryset(self.get_queryset())
        return self.get_paginated_response(LiveTankSerializer(_estimates(tanks), many=True).data)

    def retrieve(self, request: Request, pk: str) -> Response:
        if not (found := _estimates([self.get_object()])):
            raise Http404
        return Response(LiveTankSerializer(found[0]).data)

    @extend_schema(parameters=[ReadingSpanSerializer], responses=RawReadingSerializer(many=True))
    @action(detail=True)
    def readings(self, request: Request, pk: str) -> Response:
        """The raw readings that have not been thinned yet, newest first."""
        readings = Reading.objects.filter(feed__tank=self.get_object()).select_related("feed")
        span = ReadingSpanSerializer(data=request.query_params)
        span.is_valid(raise_exception=True)
        for name, lookup in (("since", "taken_at__gte"), ("until", "taken_at__lte")):
            if name in span.validated_data:
                readings = readings.filter(**{lookup: span.validated_data[name]})
        page = self.paginate_queryset(readings.defer("feed__values").order_by("-taken_at", "-id"))
        return self.get_paginated_response(RawReadingSerializer(page, many=True).data)

    @extend_schema(request=SignReadingSerializer, responses={201: MeasurementProtocolSerializer})
    @action(detail=True, methods=["post"])
    def sign(self, request: Request, pk: str) -> Response:
        """Signs the tank's settled reading as a gauging."""
        protocol = signing.sign_reading(self.user, self.get_object(), **self.read(SignReadingSerializer))
        return Response(MeasurementProtocolSerializer(protocol).data, 201)

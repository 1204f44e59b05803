from collections.abc import Callable
from datetime import date
from typing import Any

import django_filters
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.instruments import accuracy, selectors, services
from calibration.instruments.api.history import GaugeSettingSerializer
from calibration.instruments.fields import LONGEST_MM, readings_list
from calibration.instruments.forms import INSTRUMENT_FIELDS
from calibration.instruments.importing.reader import read_register
from calibration.instruments.importing.saving import import_rows
from calibration.instruments.models import GaugeSetting, Instrument
from calibration.instruments.services import gauges
from calibration.instruments.views.register import InstrumentFilter
from common.spreadsheets import SpreadsheetError
from farm import filters, rest
from farm.models import Role


class InstrumentSerializer(rest.EditSerializer):
    standing = serializers.ChoiceField(list(selectors.STANDINGS), read_only=True)
    verified_on = serializers.DateField(read_only=True, allow_null=True)
    valid_until = serializers.DateField(read_only=True, allow_null=True)
    warnings = serializers.SerializerMethodField(help_text="Where it is less accurate than the standards ask.")

    class Meta:
        model = Instrument
        fields = ["id", "version", "site", *INSTRUMENT_FIELDS, "standing", "verified_on", "valid_until", "warnings"]

    def get_warnings(self, instrument: Instrument) -> list[str]:
        return list(accuracy.warnings(instrument))


class InstrumentApiFilter(InstrumentFilter):
    serial = django_filters.CharFilter()
    type_number = django_filters.CharFilter()
    valid_on = filters.DayFilter(method="keep_valid", help_text="Only those in use and verified on this day.")

    def keep_valid(self, instruments: QuerySet[Instrument], name: str, day: date) -> QuerySet[Instrument]:
        doubtful = [instrument.pk for instrument in selectors.unverified(instruments, day)]
        return instruments.exclude(pk__in=doubtful).exclude(retired_on__lte=day)


class GaugeZeroSerializer(rest.Strict):
    offset_mm = serializers.IntegerField(min_value=-LONGEST_MM, max_value=LONGEST_MM)
    effective_at = serializers.DateTimeField(required=False)


class GaugeLevellingSerializer(rest.Strict):
    staff_on_hatch_mm = readings_list(4)
    staff_on_flange_mm = readings_list(4)
    effective_at = serializers.DateTimeField(required=False)


class GaugeComparisonSerializer(rest.Strict):
    tape_readings_mm = readings_list(4)
    gauge_level_mm = serializers.FloatField(
        required=False, min_value=0, max_value=LONGEST_MM, help_text="With no correction."
    )
    ullage_mm = serializers.FloatField(
        required=False, min_value=0, max_value=LONGEST_MM, help_text="For a radar, in place of the level."
    )
    temperature_c = serializers.FloatField(required=False, min_value=-60, max_value=150, help_text="With the ullage.")
    effective_at = serializers.DateTimeField(required=False)


class RegisterUploadSerializer(rest.Strict):
    file = serializers.FileField()
    preview = serializers.BooleanField(default=False, help_text="Checks the file and saves nothing.")


class RegisterImportedSerializer(serializers.Serializer):
    saved = serializers.BooleanField()
    new_instruments = serializers.IntegerField()
    new_verifications = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())


class DoubtfulPeriodSerializer(serializers.Serializer):
    since = serializers.DateField()
    until = serializers.DateField()


class InstrumentViewSet(rest.EditViewSet):
    queryset = Instrument.objects.all()
    serializer_class = InstrumentSerializer
    filterset_class = InstrumentApiFilter
    write_roles = (Role.METROLOGIST,)

    def get_queryset(self) -> QuerySet[Instrument]:
        return selectors.with_latest(super().get_queryset(), timezone.localdate())

    def show(self, record: Instrument, status: int = 200) -> Response:
        stored = selectors.with_latest(Instrument.objects.filter(pk=record.pk), record.site.local_date()).get()
        return Response(self.get_serializer(stored).data, status)

    def save(self, record: Instrument, values: dict[str, Any], version: int | None) -> Instrument:
        return services.save_instrument(self.user, values.pop("site", None) or record.site, record, values, version)

    def _set(self, service: Callable[..., GaugeSetting], serializer_class: type[serializers.Serializer]) -> Response:
        setting = service(self.user, self.get_object(), **self.read(serializer_class))
        return Response(GaugeSettingSerializer(setting).data, 201)

    @extend_schema(request=GaugeLevellingSerializer, responses={201: GaugeSettingSerializer})
    @action(["post"], detail=True)
    def levelling(self, request: Request, pk: str) -> Response:
        """A radar gauge's reference distance G, by ГОСТ Р 8.786 6.5."""
        return self._set(gauges.record_levelling, GaugeLevellingSerializer)

    @extend_schema(request=GaugeComparisonSerializer, responses={201: GaugeSettingSerializer})
    @action(["post"], detail=True)
    def comparison(self, request: Request, pk: str) -> Response:
        """A gauge's correction against a tape, by ГОСТ Р 8.786 5.1.2."""
        return self._set(gauges.record_comparison, GaugeComparisonSerializer)

    @extend_schema(request=GaugeZeroSerializer, responses={201: GaugeSettingSerializer})
    @action(["post"], detail=True)
    def zero(self, request: Request, pk: str) -> Response:
        """The height of a gauge's zero above the dip point."""
        return self._set(gauges.record_zero, GaugeZeroSerializer)

    @extend_schema(responses=DoubtfulPeriodSerializer(many=True))
    @action(["get"], detail=True, url_path="doubtful-periods", pagination_class=None, filter_backends=[])
    def doubtful_periods(self, request: Request, pk: str) -> Response:
        """From each last good verification to the failure after it."""
        periods = selectors.doubtful_periods(self.get_object())
        return Response([{"since": since, "until": until} for since, until in periods])

    @extend_schema(request={"multipart/form-data": RegisterUploadSerializer}, responses=RegisterImportedSerializer)
    @action(["post"], detail=False, url_path="import")
    def import_register(self, request: Request) -> Response:
        """Imports a spreadsheet into the site in `?site=`: all of it, or nothing."""
        sent = self.read(RegisterUploadSerializer)
        try:
            register = read_register(sent["file"])
        except SpreadsheetError as error:
            raise ValidationError({"file": str(error)}) from None
        report = import_rows(
            self.user, self.get_site(), register.rows, preview=sent["preview"] or bool(register.errors)
        )
        if errors := register.errors + report.errors:
            raise ValidationError({"file": errors})
        notes = register.notes + [f"{line.instrument}: {text}" for line in report.lines for text in line.warnings]
        counts = {"new_instruments": report.new_instruments, "new_verifications": report.new_verifications}
        return Response({"saved": not sent["preview"], **counts, "notes": notes})

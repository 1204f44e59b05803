from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.instruments import services
from calibration.instruments.models import GaugeSetting, Instrument, InstrumentVerification, Outcome, Repair
from calibration.instruments.services import outcomes
from common import files
from farm import filters, rest
from farm.models import Role, Tank

RECORDED = ["site", "recorded_by", "recorded_at", "withdrawn_at", "withdrawal_reason"]
OUTCOME_FIELDS = ["verified_on", "passed", "valid_until", "certificate", "verifier", "note"]
OUTCOME_FIELDS += ["attachment", "has_scan", "arshin_url", *RECORDED]


class ByInstrument(filters.FilterSet):
    instrument = filters.RecordFilter(Instrument)


class ByTankOrInstrument(ByInstrument):
    tank = filters.by_tank()


def one_subject(values: dict[str, Any]) -> Tank | Instrument:
    """Takes the tank or the instrument out of a request's values."""
    subjects = [subject for name in ("tank", "instrument") if (subject := values.pop(name, None))]
    if len(subjects) != 1:
        raise ValidationError(_("Name either a tank or an instrument."))
    return subjects[0]


class OutcomeSerializer(rest.ModelSerializer):
    # Null is refused; a plain boolean would read an absent form field as "unfit".
    passed = serializers.BooleanField(allow_null=True)
    attachment = serializers.FileField(write_only=True, required=False)
    has_scan = serializers.SerializerMethodField()
    arshin_url = serializers.CharField(read_only=True)

    def get_has_scan(self, outcome: Outcome) -> bool:
        return bool(outcome.file_id)

    def validate_passed(self, passed: bool | None) -> bool:
        if passed is None:
            raise serializers.ValidationError(_("This field is required."))
        return passed


class CertificateScanSerializer(rest.Strict):
    attachment = serializers.FileField()


class WithdrawableViewSet(rest.ReadViewSet):
    write_roles: tuple[str, ...] = (Role.METROLOGIST,)

    @extend_schema(request=rest.ReasonSerializer)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Takes back an entry made by mistake. It stays in the history."""
        return self.show(outcomes.withdraw(self.user, self.get_object(), self.read(rest.ReasonSerializer)["reason"]))


class OutcomeViewSet(WithdrawableViewSet):
    @extend_schema(request={"multipart/form-data": CertificateScanSerializer})
    @action(["post"], detail=True)
    def attach(self, request: Request, pk: str) -> Response:
        outcome = self.get_object()
        attachment = self.read(CertificateScanSerializer)["attachment"]
        return self.show(outcomes.attach_certificate(self.user, outcome, attachment))

    @extend_schema(responses={(200, "application/octet-stream"): bytes})
    @action(["get"], detail=True)
    def scan(self, request: Request, pk: str) -> HttpResponse:
        if not (file := self.get_object().file):
            raise Http404
        return files.download_stored(file)


class InstrumentVerificationSerializer(OutcomeSerializer):
    class Meta:
        model = InstrumentVerification
        fields = ["id", "instrument", *OUTCOME_FIELDS]
        read_only_fields = RECORDED


class InstrumentVerificationViewSet(OutcomeViewSet):
    queryset = InstrumentVerification.objects.all()
    serializer_class = InstrumentVerificationSerializer
    filterset_class = ByInstrument

    def create(self, request: Request) -> Response:
        return self.show(services.record_verification(self.user, **self.read(self.serializer_class)), 201)


class RepairSerializer(rest.ModelSerializer):
    class Meta:
        model = Repair
        fields = ["id", "tank", "instrument", "kind", "finished_on", "description", *RECORDED]
        read_only_fields = RECORDED


class RepairViewSet(WithdrawableViewSet):
    queryset = Repair.objects.all()
    serializer_class = RepairSerializer
    filterset_class = ByTankOrInstrument
    create_roles = (Role.METROLOGIST, Role.MANAGER)

    def create(self, request: Request) -> Response:
        values = self.read(self.serializer_class)
        subject = one_subject(values)
        return self.show(services.record_repair(self.user, subject, **values), 201)


class GaugeSettingSerializer(rest.ModelSerializer):
    class Meta:
        model = GaugeSetting
        fields = ["id", "site", "instrument", "kind", "effective_at", "value_mm", "readings", "recorded_by"]


class GaugeSettingViewSet(rest.ReadViewSet):
    queryset = GaugeSetting.objects.all()
    serializer_class = GaugeSettingSerializer
    filterset_class = ByInstrument

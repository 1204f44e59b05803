from decimal import Decimal
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from common.templatetags.ui import message
from farm import rest
from farm.models import Contract, Tank
from inventory.conditions.findings import effect
from inventory.gaugings.models import Gauging
from inventory.operations import comparisons, details
from inventory.operations.models import Movement, Operation
from inventory.operations.services import PAPERS
from labs.models import Sample
from metrology.messages import FindingJson


def _given_tonnes(**kwargs: Any) -> serializers.DecimalField:
    return serializers.DecimalField(9, 3, min_value=Decimal("0.001"), **kwargs)


def shown_findings(findings: list[FindingJson], strict: bool = False) -> list[FindingJson]:
    return [finding | {"message": message(finding), "effect": effect(finding, strict)} for finding in findings]


class MassComparisonSerializer(serializers.Serializer):
    sent_t = rest.Tonnes()
    received_t = rest.Tonnes()
    difference_t = rest.Tonnes()
    allowance_t = rest.Tonnes()
    beyond_allowance_t = rest.Tonnes()
    looks_like_kilograms = serializers.BooleanField(help_text="The sent mass is far too large to be in tonnes.")
    verdict = serializers.ChoiceField(["within", "shortage", "surplus"])


class MovementSerializer(rest.ModelSerializer):
    state = serializers.SerializerMethodField(help_text=", ".join(details.STATES))
    ballast_t = rest.Tonnes(allow_null=True)
    findings = serializers.SerializerMethodField(help_text="Those stored with the figures. `calculation` has them all.")

    class Meta:
        model = Movement
        fields = ["id", "tank", "product", "direction", "basis", "opening", "closing", "started_at", "ended_at"]
        fields += ["pumping_ended_at", "sample", "analysis", "state", "waiting_for", "gross_t", "ballast_t", "net_t"]
        fields += ["method_version", "figures", "findings", "refusal"]

    def get_state(self, movement: Movement) -> str:
        return details.state_of(movement)

    def get_findings(self, movement: Movement) -> list[FindingJson]:
        return shown_findings(movement.findings, movement.site.strict_acts)


class OperationSerializer(rest.ModelSerializer):
    movements = MovementSerializer(many=True)
    against_waybill = serializers.SerializerMethodField()
    between_tanks = serializers.SerializerMethodField()

    class Meta:
        model = Operation
        fields = ["id", "version", "site", "kind", "number", *PAPERS, "opened_by", "opened_at", "closed_by"]
        fields += ["closed_at", "cancelled_at", "movements", "against_waybill", "between_tanks"]

    @extend_schema_field(MassComparisonSerializer(allow_null=True))
    def get_against_waybill(self, operation: Operation) -> Any:
        found = comparisons.against_waybill(operation.movements.all()[0])
        return found and MassComparisonSerializer(found).data

    @extend_schema_field(MassComparisonSerializer(allow_null=True))
    def get_between_tanks(self, operation: Operation) -> Any:
        found = comparisons.between_tanks(list(operation.movements.all()))
        return found and MassComparisonSerializer(found).data


def _gaugings(**kwargs: Any) -> serializers.ListField:
    child = rest.Visible(queryset=Gauging.objects.all())
    return serializers.ListField(child=child, max_length=2, **kwargs)


class _Papers(rest.Strict):
    contract = rest.Visible(queryset=Contract.objects.all(), required=False, allow_null=True)
    waybill_number = serializers.CharField(max_length=60, required=False, allow_blank=True)
    waybill_t = _given_tonnes(required=False, allow_null=True)
    waybill_is_net = serializers.BooleanField(required=False)
    note = serializers.CharField(max_length=2000, required=False, allow_blank=True)


class OperationPapersSerializer(_Papers):
    version = serializers.IntegerField(
        required=False, min_value=1, help_text="The version that you read. A newer stored one answers 409."
    )


class OpenOperationSerializer(_Papers):
    kind = serializers.ChoiceField([kind for kind in Operation.Kind.values if kind != Operation.Kind.WRITE_OFF])
    openings = _gaugings(min_length=1, help_text="One gauging; for a transfer, the source's and then the target's.")
    closings = _gaugings(required=False, help_text="For an operation that is already over.")
    pumping_ended_at = serializers.DateTimeField(required=False, allow_null=True)
    confirmed = serializers.BooleanField(
        required=False,
        default=True,
        help_text="With false, an old opening gauging answers 400 with the page's question.",
    )


class CloseOperationSerializer(rest.Strict):
    closings = _gaugings(min_length=1, help_text="One gauging for each tank of the operation.")
    pumping_ended_at = serializers.DateTimeField(required=False, allow_null=True)


class WriteOffSerializer(rest.ReasonSerializer):
    tank = rest.Visible(queryset=Tank.objects.all())
    moment = serializers.DateTimeField()
    gross_t = _given_tonnes()
    net_t = _given_tonnes(required=False, allow_null=True)


class PumpingEndSerializer(rest.ReasonSerializer):
    pumping_ended_at = serializers.DateTimeField()


class NameSampleSerializer(rest.ReasonSerializer):
    sample = rest.Visible(queryset=Sample.objects.all(), help_text="Its tank tells which side of a transfer is meant.")


class MovementCalculationSerializer(serializers.Serializer):
    movement = serializers.IntegerField()
    case = serializers.JSONField(help_text="The `calc` input.")
    result = serializers.JSONField(allow_null=True)
    findings = serializers.ListField(child=serializers.JSONField())

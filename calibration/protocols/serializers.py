from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from calibration.protocols import selectors
from calibration.protocols.angles import UNITS
from calibration.protocols.models import GENERAL_FIELDS, Protocol
from farm import rest
from metrology.messages import Json

_WORKED_OUT = [
    "site",
    "method",
    "status",
    "conclusion",
    "valid_until",
    "finished_at",
    "finished_by",
    "corrects",
    "correction_reason",
]


class ProtocolSummarySerializer(rest.EditSerializer):
    table = serializers.IntegerField(source="table_link.table_id", read_only=True, allow_null=True)

    class Meta:
        model = Protocol
        fields = ["id", "version", "tank", *GENERAL_FIELDS, *_WORKED_OUT, "table"]
        read_only_fields = _WORKED_OUT


class ProtocolSerializer(ProtocolSummarySerializer):
    measurements = serializers.DictField(
        required=False,
        help_text="The input of `tankfarm calibrate`, or any part of it. It replaces the stored one whole.",
    )
    result = serializers.SerializerMethodField(help_text="The output of `tankfarm calibrate`; null if there is none.")
    problem = serializers.SerializerMethodField(help_text="Why a draft has no result.")
    table_faults = serializers.SerializerMethodField(help_text="Where its table contradicts it or lacks the roof.")

    class Meta(ProtocolSummarySerializer.Meta):
        fields = [*ProtocolSummarySerializer.Meta.fields, "measurements", "result", "problem", "table_faults"]

    def to_representation(self, instance: Protocol) -> Json:
        self.outcome = selectors.outcome_of(instance)
        return super().to_representation(instance)

    @extend_schema_field({"type": "object", "nullable": True})
    def get_result(self, protocol: Protocol) -> Json | None:
        return self.outcome.result

    def get_table_faults(self, protocol: Protocol) -> list[str]:
        return selectors.table_faults(protocol)

    def get_problem(self, protocol: Protocol) -> str | None:
        return self.outcome.problem.message if self.outcome.problem else None


@extend_schema_field(OpenApiTypes.BINARY)
class UploadField(serializers.FileField):
    pass


class ProtocolFileSerializer(rest.Strict):
    file = UploadField(help_text="A workbook, a sheet of doses or points, or a Nikon RAW file.")
    angle_unit = serializers.ChoiceField(list(UNITS), required=False, help_text="For a file that names none.")


class ProtocolFileAnswerSerializer(serializers.Serializer):
    read = serializers.ListField(child=serializers.CharField())
    skipped = serializers.ListField(child=serializers.CharField())


class ProtocolUnfitSerializer(rest.Strict):
    conclusion = serializers.CharField(max_length=2000)
    version = serializers.IntegerField(required=False, min_value=1, help_text="The version whose result you checked.")


class ProtocolFitSerializer(ProtocolUnfitSerializer):
    conclusion = serializers.CharField(max_length=2000, required=False, help_text="Needed when there are findings.")
    valid_until = serializers.DateField(required=False, help_text="Five years on, unless given.")

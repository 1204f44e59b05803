from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from calibration.instruments.models import Instrument
from common.forms import MAX_TEXT_LENGTH
from common.templatetags.ui import message
from farm import rest
from farm.models import Site, Tank, User
from inventory.conditions.findings import effect, is_omission
from inventory.gaugings.models import Gauging, GaugingResult, Shift
from labs.models import Sample
from metrology.messages import FindingJson

MOST_INSTRUMENTS = 10
READINGS_HELP = (
    "One gauging of a `calc` input: level, water_mm, base_height_mm, temperature_c, density, roof_gap_mm, "
    "air_temperature_c. Without `density` it takes the laboratory's."
)


def worded(findings: list[FindingJson]) -> list[dict[str, str]]:
    return [
        {"code": each["code"], "message": message(each), "effect": effect(each), "clause": each.get("clause", "")}
        for each in findings
    ]


class GaugingFindingSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()
    effect = serializers.CharField(help_text="On an act: blocks, needs_reason or note.")
    clause = serializers.CharField(help_text="Empty where the rule is our own.")


class GaugingResultSerializer(serializers.ModelSerializer):
    status = serializers.CharField(help_text="pending, waiting, refused or ready.")
    waiting_for = serializers.ListField(child=serializers.CharField())
    findings = serializers.SerializerMethodField()
    not_recorded = serializers.SerializerMethodField(help_text="Facts that the standard asks for and it lacks.")

    class Meta:
        model = GaugingResult
        fields = ["status", "waiting_for", "level_mm", "gross_t", "figures", "findings", "refusal", "table"]
        fields += ["analysis", "method_version", "computed_at", "not_recorded"]

    @extend_schema_field(GaugingFindingSerializer(many=True))
    def get_findings(self, result: GaugingResult) -> list[dict[str, str]]:
        return worded([each for each in getattr(result, "todays_findings", result.findings) if not is_omission(each)])

    @extend_schema_field(GaugingFindingSerializer(many=True))
    def get_not_recorded(self, result: GaugingResult) -> list[dict[str, str]]:
        return worded([each for each in getattr(result, "todays_findings", []) if is_omission(each)])


class GaugingSerializer(serializers.ModelSerializer):
    source = serializers.CharField(help_text="manual, automatic or imported.")  # type: ignore[assignment]
    is_live = serializers.BooleanField()
    superseded_by: Any = serializers.PrimaryKeyRelatedField(read_only=True, allow_null=True)
    result = GaugingResultSerializer()

    class Meta:
        model = Gauging
        fields = ["id", "site", "tank", "product", "shift", "taken_at", "source", "readings", "settings", "sample"]
        fields += ["instruments", "note", "operator_name", "signed_by", "signed_at", "is_live", "supersedes"]
        fields += ["superseded_by", "cancels", "reason", "result"]


class ReadingsSerializer(rest.Strict):
    taken_at = serializers.DateTimeField(
        required=False, help_text="Now, or for a correction the original's time, if left out."
    )
    readings = serializers.JSONField(help_text=READINGS_HELP)
    instruments = serializers.ListField(
        child=rest.Visible(queryset=Instrument.objects.all()), max_length=MOST_INSTRUMENTS, required=False
    )
    sample = rest.Visible(queryset=Sample.objects.all(), required=False, allow_null=True)


class GaugingDraftSerializer(ReadingsSerializer):
    tank = rest.Visible(queryset=Tank.objects.all())


class GaugingSignSerializer(GaugingDraftSerializer):
    note = serializers.CharField(max_length=MAX_TEXT_LENGTH, required=False, allow_blank=True)
    open_shift = serializers.BooleanField(default=False, help_text="Open a shift if none is open.")


class GaugingCorrectionSerializer(ReadingsSerializer):
    note = serializers.CharField(max_length=MAX_TEXT_LENGTH, required=False, allow_blank=True)
    reason = serializers.CharField(max_length=MAX_TEXT_LENGTH)


class GaugingQuestionSerializer(serializers.Serializer):
    code = serializers.CharField()
    text = serializers.CharField()


class GaugingPreviewSerializer(serializers.Serializer):
    result = GaugingResultSerializer()
    questions = GaugingQuestionSerializer(many=True, help_text="Likely slips. They do not stop a signing by API.")


class ShiftSerializer(serializers.ModelSerializer):
    class Meta:
        model = Shift
        fields = ["id", "site", "day", "number", "opened_by", "opened_at", "closed_by", "closed_at", "handed_to"]
        fields += ["note", "tank_states"]


class ShiftOpeningSerializer(rest.Strict):
    site = rest.Visible(queryset=Site.objects.all(), required=False, help_text="Needed if you have several.")


class ShiftHandOverSerializer(rest.Strict):
    handed_to = rest.Visible(queryset=User.objects.all(), required=False, allow_null=True)
    note = serializers.CharField(max_length=MAX_TEXT_LENGTH, required=False, allow_blank=True)

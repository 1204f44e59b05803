from typing import Any

from rest_framework import serializers

from calibration.tables.models import CalibrationTable
from farm import rest
from inventory.corrections.models import Change, Recalculation
from inventory.gaugings.models import Gauging
from inventory.gaugings.serializers import ReadingsSerializer
from labs.models import Analysis, Sample


class WasAndIsSerializer(serializers.Serializer):
    was_gross_t = rest.Tonnes(allow_null=True, read_only=True)
    gross_t = rest.Tonnes(allow_null=True, read_only=True)
    gross_difference_t = rest.Tonnes(allow_null=True, read_only=True)
    was_net_t = rest.Tonnes(allow_null=True, read_only=True)
    net_t = rest.Tonnes(allow_null=True, read_only=True)
    net_difference_t = rest.Tonnes(allow_null=True, read_only=True)


class MassChangeSerializer(WasAndIsSerializer, serializers.ModelSerializer):
    operation = serializers.IntegerField(source="movement.operation_id", allow_null=True, read_only=True)

    class Meta:
        model = Change
        fields = ["gauging", "movement", "operation", "act", "at", "is_applied", *WasAndIsSerializer().fields]


class ActChangeSerializer(WasAndIsSerializer):
    act = serializers.IntegerField(source="act.pk")
    number = serializers.CharField(source="act.number")


class EffectSerializer(serializers.Serializer):
    acts = ActChangeSerializer(many=True, help_text="`was_…` is the act as issued; the rest is the ledger.")
    movements = MassChangeSerializer(many=True)
    gaugings = MassChangeSerializer(many=True)
    held_count = serializers.IntegerField(help_text="Figures left alone because their period is closed.")


class RecalculationSerializer(serializers.ModelSerializer):
    cause = serializers.CharField(help_text="retest, cancelled_sample, table, draft_table or method.")
    state = serializers.CharField(help_text="previewing, waiting, running or done.")

    class Meta:
        model = Recalculation
        fields = ["id", "site", "tank", "cause", "sample", "table", "since", "trial_from", "state", "preview"]
        fields += ["done_count", "total_count", "held_count", "created_by", "created_at", "confirmed_by"]
        fields += ["confirmed_at", "finished_at"]


class RecalculationConfirmationSerializer(rest.Strict):
    preview = serializers.CharField(max_length=64, help_text="The recalculation's `preview` as you read it.")


class TableTrialSerializer(rest.Strict):
    table = rest.Visible(queryset=CalibrationTable.objects.all())
    valid_from = serializers.DateField()

    def validate_valid_from(self, day: Any) -> Any:
        if not 1950 <= day.year <= 2200:
            self.fields["valid_from"].fail("invalid", format="YYYY-MM-DD")
        return day


class GaugingToCancelSerializer(rest.Strict):
    gauging = rest.Visible(queryset=Gauging.objects.all())


class GaugingToCorrectSerializer(GaugingToCancelSerializer, ReadingsSerializer):
    pass


class RetestToApproveSerializer(rest.Strict):
    analysis = rest.Visible(queryset=Analysis.objects.all())


class SampleToCancelSerializer(rest.Strict):
    sample = rest.Visible(queryset=Sample.objects.all())

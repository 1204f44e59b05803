from rest_framework import serializers

from common.forms import DateTimeField
from farm import rest
from farm.models import Site
from inventory.gaugings.models import Gauging
from inventory.stocktaking import norms, services
from inventory.stocktaking.models import LossNorm, Pipe, Stocktaking


class StocktakingSerializer(rest.EditSerializer):
    number = serializers.CharField(read_only=True)
    state = serializers.ChoiceField(Stocktaking.State.choices, read_only=True)

    class Meta:
        model = Stocktaking
        read_only_fields = ["created_by", "approved_by", "approved_at"]
        fields = ["id", "version", "site", "number", "state", *services.DETAILS, *read_only_fields]
        extra_kwargs = {"moment": {"validators": DateTimeField.default_validators}}


class StocktakingNoticeSerializer(serializers.Serializer):
    text = serializers.CharField(source="label")
    url = serializers.CharField()


class StocktakingSheetSerializer(serializers.Serializer):
    sheet = serializers.JSONField(help_text="See docs/accounting.md.")
    fingerprint = serializers.CharField()
    obstacles = StocktakingNoticeSerializer(many=True)
    cautions = StocktakingNoticeSerializer(many=True)


class StocktakingApprovalSerializer(rest.Strict):
    fingerprint = serializers.CharField(max_length=64, required=False, help_text="Of the sheet that you read.")


class StocktakingGaugingsSerializer(rest.Strict):
    gaugings = serializers.ListField(child=rest.Visible(queryset=Gauging.objects.all()), max_length=1000)


class StocktakingPipeSerializer(rest.EditSerializer):
    gross_t = rest.Tonnes(read_only=True)

    class Meta:
        model = Pipe
        fields = ["id", "version", "stocktaking", *services.PIPE_DETAILS, "gross_t"]


class LossNormSerializer(rest.EditSerializer):
    class Meta:
        model = LossNorm
        fields = ["id", "version", "site", *norms.FIELDS]


class LossNormFileSerializer(rest.Strict):
    site = rest.Visible(queryset=Site.objects.all())
    file = serializers.FileField()
    basis = serializers.ChoiceField(LossNorm.Basis.choices, required=False, help_text="For rows that give none.")
    valid_from = serializers.DateField(required=False, help_text="For rows that give none.")
    preview = serializers.BooleanField(default=False, help_text="Saves nothing.")


class LossNormImportSerializer(serializers.Serializer):
    new = LossNormSerializer(many=True)
    known = serializers.IntegerField(help_text="Rows that the site has already.")
    skipped = serializers.ListField(child=serializers.CharField())
    ignored_columns = serializers.ListField(child=serializers.CharField())

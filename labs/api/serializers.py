from rest_framework import serializers

from calibration.instruments.models import Instrument
from farm import rest
from farm.models import Product, Tank
from labs import indicators
from labs.forms.catalogue import INDICATOR_FIELDS, LIMIT_FIELDS, METHOD_FIELDS
from labs.models import Analysis, Indicator, Limit, Method, Sample

MOST_INDICATORS = 100
_CONFIRMATION = ["confirmed_at", "confirmed_by"]
_KEPT = "Left out, it stays as it is; null takes it out."
_VERSION = "The sample's `results_version` as you read it. A newer one answers 409."


class AnalysisSerializer(rest.ModelSerializer):
    instrument_name = serializers.CharField(
        source="heading.instrument", read_only=True, allow_null=True, help_text="As the passport prints it."
    )
    instrument_certificate = serializers.CharField(
        source="heading.instrument_certificate", read_only=True, allow_null=True
    )

    class Meta:
        model = Analysis
        exclude = ["heading"]


class SampleSerializer(rest.ModelSerializer):
    current = AnalysisSerializer(read_only=True, allow_null=True)

    class Meta:
        model = Sample
        fields = "__all__"


class NewSampleSerializer(rest.ModelSerializer):
    product = rest.Visible(queryset=Product.objects.all(), required=False, help_text="The tank's, unless given.")

    class Meta:
        model = Sample
        fields = ["tank", "taken_at", "product", "kind", "taken_by", "label", "density_only", "note"]


class SampleDraftSerializer(rest.Strict):
    version = serializers.IntegerField(required=False, min_value=1, help_text=_VERSION)


class SampleApprovalSerializer(SampleDraftSerializer):
    reason = serializers.CharField(required=False, allow_blank=True, max_length=2000, help_text="For a re-test.")


class SampleResultsSerializer(SampleApprovalSerializer):
    results = serializers.DictField(
        child=serializers.JSONField(allow_null=True),
        help_text="By indicator code: a result, a list of two determinations, null to take it out, or an object with "
        "`determinations` and any of `unit` (mass_pct, volume_pct, mg_dm3) and `method` (an id). "
        "Density also takes `at_c` and `by` (meter, hydrometer_15, hydrometer_20, stated), "
        "and an optional `correction_kg_m3`, which is added to the reading.",
    )
    approve = serializers.BooleanField(default=False)
    tested_on = serializers.DateField(required=False)
    source = serializers.CharField(required=False, allow_blank=True, max_length=200)  # type: ignore[assignment]
    instrument = rest.Visible(
        queryset=Instrument.objects.all(),
        required=False,
        allow_null=True,
        help_text=f"What measured the density. {_KEPT}",
    )
    pressure_kpa = serializers.FloatField(required=False, allow_null=True, help_text=f"In the laboratory. {_KEPT}")
    humidity_pct = serializers.FloatField(required=False, allow_null=True, help_text=f"In the laboratory. {_KEPT}")

    def validate_results(self, results: dict[str, object]) -> dict[str, object]:
        if len(results) > MOST_INDICATORS or not all(code.isascii() and len(code) <= 30 for code in results):
            raise serializers.ValidationError(f"At most {MOST_INDICATORS} indicator codes of 30 Latin letters each.")
        return results


class SampleImportSerializer(rest.Strict):
    file = serializers.FileField()
    commit = serializers.BooleanField(default=False, help_text="Without it the answer is only a preview.")
    water_unit = serializers.ChoiceField(list(indicators.UNITS[indicators.WATER]), required=False)
    density_by = serializers.ChoiceField(list(indicators.DENSITY_BY), required=False)
    decimal_mark = serializers.ChoiceField([",", "."], required=False)


class SampleImportLineSerializer(serializers.Serializer):
    sheet = serializers.CharField(source="record.sheet")
    row = serializers.IntegerField(source="record.row")
    tank = serializers.IntegerField(source="tank.pk")
    taken_at = serializers.DateTimeField()
    kind = serializers.CharField()
    outcome = serializers.ChoiceField(["new", "added", "known"])
    results = serializers.JSONField()


class SampleImportPlanSerializer(serializers.Serializer):
    counts = serializers.DictField(child=serializers.IntegerField())
    faults = serializers.ListField(child=serializers.CharField(), source="errors")
    skipped = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())
    ignored_columns = serializers.ListField(child=serializers.CharField())
    lines = SampleImportLineSerializer(many=True)


class QualityTrendQuerySerializer(rest.Bounded):
    tank = rest.Visible(queryset=Tank.objects.all())
    since = serializers.DateField(required=False)
    until = serializers.DateField(required=False)


class QualityPointSerializer(serializers.Serializer):
    sample = serializers.IntegerField()
    taken_at = serializers.DateTimeField()
    value = serializers.FloatField()
    minimum = serializers.FloatField(allow_null=True)
    maximum = serializers.FloatField(allow_null=True)
    verdict = serializers.CharField(allow_null=True)


class QualityTrendSerializer(serializers.Serializer):
    indicator = serializers.CharField()
    name = serializers.CharField()
    unit = serializers.CharField()
    points = QualityPointSerializer(many=True)


class QualityIndicatorSerializer(rest.EditSerializer):
    class Meta:
        model = Indicator
        fields = ["id", "version", "site", *INDICATOR_FIELDS]


class TestMethodSerializer(rest.EditSerializer):
    class Meta:
        model = Method
        fields = ["id", "version", "site", *METHOD_FIELDS, "precision", *_CONFIRMATION]
        extra_kwargs = {"precision": {"help_text": 'Ascending ranges: [{"up_to": 1, "r": 0.1, "R": 0.2}].'}}


class QualityLimitSerializer(rest.EditSerializer):
    class Meta:
        model = Limit
        fields = ["id", "version", "site", *LIMIT_FIELDS, *_CONFIRMATION]

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from calibration.tables import particulars, selectors
from calibration.tables.importing import LEVEL_UNITS, VOLUME_UNITS
from calibration.tables.importing.rows import MAX_TABLE_ROWS
from calibration.tables.models import CalibrationTable, Status
from calibration.tables.services import ACTIONS
from calibration.tables.warnings import warnings_of
from common.forms import DateField
from common.importing.forms import MOST_PASTED_CHARACTERS
from farm import rest
from farm.models import Tank


def _number(**kwargs: Any) -> serializers.FloatField:
    return serializers.FloatField(min_value=0, max_value=1_000_000, **kwargs)


def _pairs(**kwargs: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.ListField(child=_number(), min_length=2, max_length=2), **kwargs)


def _version() -> serializers.IntegerField:
    text = "The version of the draft that you read. A newer stored one answers 409."
    return serializers.IntegerField(required=False, min_value=1, max_value=10**9, help_text=text)


class CalibrationTableSummarySerializer(rest.ModelSerializer):
    status = serializers.SerializerMethodField()
    roof_warning = serializers.CharField(read_only=True)
    verified_until = serializers.DateField(
        read_only=True, allow_null=True, help_text="`valid_until`, but five years from the verification at most."
    )
    warnings = serializers.SerializerMethodField()
    error_by_level = _pairs()
    roof_openings_mm = serializers.ListField(child=_number())

    class Meta:
        model = CalibrationTable
        fields = ["id", "version", "site", "tank", "number", "status", "source", "corrects", "reason", "row_count"]
        fields += ["top_level_mm", "capacity_m3", "implied_diameter_mm", "open_issues", *particulars.ALL]
        fields += [
            "verified_until",
            "roof_warning",
            "warnings",
            "created_by",
            "created_at",
            "approved_by",
            "approved_at",
        ]

    def get_warnings(self, table: CalibrationTable) -> list[str]:
        return warnings_of(table)

    @extend_schema_field(serializers.ChoiceField(Status.choices))
    def get_status(self, table: CalibrationTable) -> str:
        return getattr(table, "status", "") or selectors.status_of(table)


class CalibrationTableSerializer(CalibrationTableSummarySerializer):
    rows = _pairs(help_text="[level_mm, volume_m3], ascending.")

    class Meta(CalibrationTableSummarySerializer.Meta):
        fields = [*CalibrationTableSummarySerializer.Meta.fields, "rows"]


class TableDraftSerializer(rest.Strict):
    tank = rest.Visible(queryset=Tank.objects.all())
    rows = _pairs(min_length=2, max_length=MAX_TABLE_ROWS, help_text="[level_mm, volume_m3] pairs.")


class TableReadingSerializer(rest.Strict):
    level_unit = serializers.ChoiceField(list(LEVEL_UNITS), required=False, help_text="When the headings give none.")
    volume_unit = serializers.ChoiceField(list(VOLUME_UNITS), required=False, help_text="When the headings give none.")
    decimal_mark = serializers.ChoiceField([",", "."], required=False)
    sheet = serializers.CharField(max_length=200, required=False, trim_whitespace=False)


class TableUploadSerializer(TableReadingSerializer):
    tank = rest.Visible(queryset=Tank.objects.all())
    file = serializers.FileField(required=False, help_text="CSV, TXT, XLSX, XLS or ODS. Give this or `text`.")
    text = serializers.CharField(max_length=MOST_PASTED_CHARACTERS, required=False, trim_whitespace=False)


class TableVersionSerializer(rest.Strict):
    version = _version()


class TableDecisionSerializer(TableVersionSerializer):
    action = serializers.ChoiceField(ACTIONS)
    index = serializers.IntegerField(
        required=False, min_value=0, max_value=10**6, help_text="From `review`. Without it: the row at `level_mm`."
    )
    level_mm = serializers.DecimalField(9, 3, required=False)
    volume_m3 = serializers.DecimalField(12, 6, required=False)


class TableApprovalSerializer(rest.ModelSerializer):
    version = _version()
    certificate_scan = serializers.FileField(required=False, help_text="PDF, PNG or JPEG.")
    error_by_level = _pairs(required=False, max_length=100, help_text="[from level_mm, error_pct] pairs.")
    roof_openings_mm = serializers.ListField(child=_number(), required=False, max_length=500)
    verified_on = serializers.DateField(required=False, allow_null=True, validators=DateField.default_validators)
    valid_from = serializers.DateField(required=False, validators=DateField.default_validators)
    valid_until = serializers.DateField(required=False, validators=DateField.default_validators)

    class Meta:
        model = CalibrationTable
        fields = ["version", *particulars.ALL, "certificate_scan"]


class TableIssueSerializer(serializers.Serializer):
    index = serializers.IntegerField()
    code = serializers.CharField()
    blocking = serializers.BooleanField()
    message = serializers.CharField()
    likely_level_mm = serializers.FloatField(allow_null=True)
    likely_volume_m3 = serializers.FloatField(allow_null=True)


class SkippedTableRowSerializer(serializers.Serializer):
    sheet = serializers.CharField()
    row = serializers.IntegerField()
    text = serializers.CharField()
    reason = serializers.CharField()


class TableComparisonSerializer(serializers.Serializer):
    previous = serializers.IntegerField(source="previous.pk")
    top_level_mm = serializers.FloatField()
    top_difference_m3 = serializers.FloatField()
    top_difference_pct = serializers.FloatField(allow_null=True)
    largest_level_mm = serializers.FloatField()
    largest_difference_m3 = serializers.FloatField()
    beyond_error = serializers.BooleanField()


class TableReviewSerializer(serializers.Serializer):
    version = serializers.IntegerField()
    question = serializers.CharField(default="", help_text="The choice that the file waits for; answer it at `read`.")
    issues = TableIssueSerializer(many=True)
    skipped = SkippedTableRowSerializer(many=True, default=list)
    skipped_count = serializers.IntegerField(default=0)
    warnings = serializers.ListField(child=serializers.CharField(), default=list)
    decisions = serializers.ListField(child=serializers.DictField())
    comparison = TableComparisonSerializer(allow_null=True)

from rest_framework import serializers

from farm import rest
from farm.models import Tank
from inventory.imports.models import JournalImport


class JournalImportSerializer(serializers.ModelSerializer):
    state = serializers.CharField(help_text="checking, refused, ready, importing or done.")
    report = serializers.JSONField(help_text="Counts, `errors`, `skipped`, `columns`, `ignored_columns` and `tanks`.")

    class Meta:
        model = JournalImport
        fields = ["id", "site", "name", "tank", "state", "done_count", "total_count", "report", "preview"]
        fields += ["created_by", "created_at", "confirmed_by", "finished_at"]


class JournalUploadSerializer(rest.Strict):
    file = serializers.FileField(max_length=200)
    tank = rest.Visible(queryset=Tank.objects.all(), required=False, help_text="For a file that names none.")
    decimal_mark = serializers.RegexField(r"^[.,]$", required=False, help_text="If the file leaves it in doubt.")


class JournalImportConfirmationSerializer(rest.Strict):
    preview = serializers.CharField(max_length=64, help_text="The import's `preview` as you read it.")


class JournalImportRowSerializer(serializers.Serializer):
    sheet = serializers.CharField()
    row = serializers.IntegerField()
    tank = serializers.CharField()
    taken_at = serializers.DateTimeField()
    level_mm = serializers.FloatField(allow_null=True)
    water_mm = serializers.FloatField(allow_null=True)
    temperature_c = serializers.FloatField(allow_null=True)
    density_kg_m3 = serializers.FloatField(allow_null=True)
    file_t = serializers.FloatField(allow_null=True, help_text="Gross mass in the tank as the file gives it.")
    our_t = serializers.FloatField(allow_null=True)
    difference_t = serializers.FloatField(allow_null=True)
    is_notable = serializers.BooleanField(help_text="The two differ by more than 0.5 % and 1 t.")
    in_t = serializers.FloatField(allow_null=True)
    out_t = serializers.FloatField(allow_null=True)
    is_new = serializers.BooleanField(help_text="False if the ledger had it already.")

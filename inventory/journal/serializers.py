from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from farm import rest
from farm.models import Tank
from inventory.journal.entries import STANDARD_TEMPERATURES_C, Journal


class JournalQuerySerializer(rest.Bounded):
    tank = rest.Visible(queryset=Tank.objects.all())
    since = serializers.DateField(required=False, help_text="A reporting day, included.")
    until = serializers.DateField(required=False, help_text="A reporting day, included.")
    standard_c = serializers.ChoiceField(STANDARD_TEMPERATURES_C, required=False)


class JournalColumnSerializer(serializers.Serializer):
    key = serializers.CharField()
    title = serializers.CharField()
    group = serializers.CharField()


class JournalSerializer(serializers.Serializer):
    tank = serializers.IntegerField(source="tank.pk")
    form = serializers.CharField(help_text="А.1 or А.2 of РМГ 86.")
    since = serializers.DateField()
    until = serializers.DateField()
    standard_c = serializers.IntegerField()
    columns = JournalColumnSerializer(many=True)
    rows = serializers.SerializerMethodField(
        help_text="By column key, with `gauging`, `operation` and `water_measured`."
    )

    @extend_schema_field(serializers.ListField(child=serializers.DictField()))
    def get_rows(self, journal: Journal) -> list[dict[str, object]]:
        keys = [column.key for column in journal.columns()]
        found: list[dict[str, object]] = []
        for row in journal.rows():
            values = row.values()
            ids = {"gauging": row.gauging.pk, "operation": row.movement and row.movement.operation_id}
            found.append({**{key: values[key] for key in keys}, **ids, "water_measured": row.gauging.is_water_measured})
        return found


class TankAlertSerializer(serializers.Serializer):
    text = serializers.CharField(source="label")
    note = serializers.CharField()
    tone = serializers.CharField(help_text="plain, warning or danger.")
    url = serializers.CharField()


def _figure(key: str) -> serializers.FloatField:
    return serializers.FloatField(source=f"figures.{key}", allow_null=True)


class TankStateSerializer(serializers.Serializer):
    tank = serializers.IntegerField(source="tank.pk")
    name = serializers.CharField(source="tank.name")
    kind = serializers.CharField(source="tank.kind")
    product = serializers.IntegerField(source="tank.product_id")
    gauging = serializers.IntegerField(source="gauging.pk", allow_null=True)
    taken_at = serializers.DateTimeField(source="gauging.taken_at", allow_null=True)
    is_stale = serializers.BooleanField(help_text="The gauging is more than 24 hours old.")
    waiting_for = serializers.ListField(source="result.waiting_for", child=serializers.CharField(), default=list)
    level_mm = _figure("level_mm")
    water_mm = _figure("water_mm")
    temperature_c = _figure("temperature_c")
    density_kg_m3 = _figure("density_kg_m3")
    volume_m3 = _figure("volume_m3")
    gross_t = _figure("gross_t")
    capacity_m3 = serializers.FloatField(source="room.capacity_m3", allow_null=True, help_text="At the limit level.")
    free_m3 = serializers.FloatField(allow_null=True)
    free_t = serializers.FloatField(allow_null=True)
    operation = serializers.IntegerField(source="movement.operation_id", allow_null=True, help_text="Running now.")
    alerts = TankAlertSerializer(many=True)


class ProductTotalSerializer(serializers.Serializer):
    product = serializers.IntegerField(source="product.pk")
    name = serializers.CharField(source="product.name")
    tanks = serializers.IntegerField()
    tanks_without_mass = serializers.IntegerField()
    gross_t = serializers.FloatField(allow_null=True)
    free_m3 = serializers.FloatField(allow_null=True)


class OverviewSerializer(serializers.Serializer):
    site = serializers.IntegerField()
    tanks = TankStateSerializer(many=True)
    products = ProductTotalSerializer(many=True)

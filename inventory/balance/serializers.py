"""The JSON of stock and balances. A mass that is not known is null."""

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from farm import rest
from inventory.balance import awaited
from inventory.balance.entries import SIGNS, Entry, Side
from inventory.balance.lines import Balance
from inventory.balance.models import Closing, Holding, Revaluation, UnexplainedChange
from inventory.balance.stock import Stock


def _mass(source: str | None = None) -> rest.Tonnes:
    return rest.Tonnes(source=source, allow_null=True, read_only=True)


def _id(source: str, help_text: str = "") -> serializers.IntegerField:
    return serializers.IntegerField(source=source, allow_null=True, read_only=True, help_text=help_text)


_NO_TANK = "Null for pipework, and for product in transit between tanks."
_PROVISIONAL = "The best known figures, if any of the line's own is null. Never for a signed paper."


class StockMassesSerializer(serializers.Serializer):
    gross_t = _mass()
    net_t = _mass()
    unpumpable_t = _mass()
    available_t = _mass()
    book_t = _mass()


class StockSumSerializer(StockMassesSerializer):
    product = _id("product.pk")
    provisional = StockMassesSerializer(allow_null=True, help_text=_PROVISIONAL)


class AwaitedSerializer(serializers.Serializer):
    text = serializers.CharField(source="link.label")
    url = serializers.CharField(source="link.url")
    gauging = _id("gauging_id")
    operation = _id("operation_id")
    needs = serializers.ListField(child=serializers.CharField(), help_text="Some of: table, density, ballast.")


class StockLineSerializer(StockSumSerializer):
    tank = _id("tank.pk", _NO_TANK)
    in_transit = serializers.BooleanField()
    gauging = _id("gauging.pk")
    gauged_at = serializers.DateTimeField(source="gauging.taken_at", allow_null=True, read_only=True)
    running_operation = _id("running.operation_id")


class StockSerializer(serializers.Serializer):
    moment = serializers.DateTimeField()
    total = StockSumSerializer()
    products = StockSumSerializer(many=True, source="by_product")
    tanks = StockLineSerializer(many=True, source="lines")
    never_gauged = serializers.SerializerMethodField()
    waits_for = serializers.SerializerMethodField()

    @extend_schema_field(AwaitedSerializer(many=True))
    def get_waits_for(self, stock: Stock) -> object:
        return AwaitedSerializer(awaited.by_stock(stock), many=True).data

    def get_never_gauged(self, stock: Stock) -> list[int]:
        return [tank.pk for tank in stock.never_gauged]


class BalanceMassesSerializer(serializers.Serializer):
    opening_t = _mass()

    def get_fields(self) -> dict[str, serializers.Field]:
        flows = {f"{column}_t": _mass(f"flows.{column}") for column in SIGNS}
        return super().get_fields() | flows | {name: _mass() for name in ("book_t", "measured_t", "difference_t")}


class BalanceSumSerializer(BalanceMassesSerializer):
    product = _id("product.pk")
    provisional = BalanceMassesSerializer(allow_null=True, help_text=_PROVISIONAL)


class BalanceLineSerializer(BalanceSumSerializer):
    tank = _id("tank.pk", _NO_TANK)
    in_transit = serializers.BooleanField()
    gauging = _id("reading.gauging_id")
    running_operation = _id("running.operation_id")


class BalanceTransferSerializer(serializers.Serializer):
    operation = _id("source.operation_id")
    at = serializers.DateTimeField()
    from_tank = _id("source.tank_id")
    to_tank = _id("target.tank_id")
    left_t = _mass()
    reached_t = _mass()
    difference_t = _mass()


class BookEntrySerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    tank = _id("tank_id", _NO_TANK)
    product = _id("product_id")
    in_transit = serializers.BooleanField()
    column = serializers.ChoiceField(list(SIGNS))
    change_t = _mass("effect_t")
    document = serializers.CharField()
    operation = serializers.SerializerMethodField()
    gauging = serializers.SerializerMethodField()
    stocktaking = serializers.SerializerMethodField()

    def get_operation(self, entry: Entry) -> int | None:
        return entry.source.operation_id if isinstance(entry.source, Side) else None

    def get_gauging(self, entry: Entry) -> int | None:
        return entry.source.gauging_id if isinstance(entry.source, Holding | Revaluation) else None

    def get_stocktaking(self, entry: Entry) -> int | None:
        return entry.source.document_id if isinstance(entry.source, Closing) else None


class BalanceSerializer(serializers.Serializer):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    net = serializers.BooleanField()
    total = BalanceSumSerializer()
    products = BalanceSumSerializer(many=True, source="by_product")
    tanks = BalanceLineSerializer(many=True, source="lines")
    transfers = BalanceTransferSerializer(many=True)
    waiting = BookEntrySerializer(many=True, source="unknown")
    waits_for = serializers.SerializerMethodField()

    @extend_schema_field(AwaitedSerializer(many=True))
    def get_waits_for(self, balance: Balance) -> object:
        return AwaitedSerializer(awaited.by_balance(balance), many=True).data


class UnexplainedChangeSerializer(rest.ModelSerializer):
    class Meta:
        model = UnexplainedChange
        exclude = ["is_announced"]


class ExplanationSerializer(rest.Strict):
    cause = serializers.ChoiceField(UnexplainedChange.Cause.choices)
    explanation = serializers.CharField(max_length=2000)

from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import exceptions, routers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from farm import rest
from farm.models import Product, Tank
from inventory.planning import forms, selectors
from metrology.calc import calculate
from metrology.examples import appendix_b_case
from metrology.messages import Refusal

MOST_CASES = 200


def _number(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=13, decimal_places=6, **options)


class PlanQuestionSerializer(rest.Strict):
    tank = rest.Visible(queryset=Tank.objects.all())
    direction = serializers.ChoiceField(forms.DIRECTIONS)
    gross_t = _number(required=False, min_value=Decimal("0.001"))


class LevelQuestionSerializer(rest.Strict):
    tank = rest.Visible(queryset=Tank.objects.all())
    level_mm = serializers.IntegerField(required=False, min_value=0, max_value=100_000)
    gross_t = _number(required=False, min_value=Decimal(0))
    water_mm = serializers.IntegerField(required=False, min_value=0, max_value=100_000)
    temperature_c = _number()
    density_kg_m3 = _number()
    density_at_c = _number(required=False)


class DensityQuestionSerializer(rest.Strict):
    product_group = serializers.ChoiceField(Product.Group.choices, default="crude")
    by = serializers.ChoiceField(forms.DENSITY_BY, default="meter")
    kg_m3 = _number()
    at_c = _number()
    to_c = _number()


def _outcome(case: object) -> dict[str, Any]:
    try:
        return calculate(case)
    except Refusal as refusal:
        return {"refusal": refusal.as_json()}


class CalculateViewSet(rest.SiteViewSet):
    """Calculations that store nothing."""

    @extend_schema(
        request={"application/json": OpenApiTypes.ANY},
        responses={200: OpenApiTypes.ANY, 400: OpenApiTypes.ANY},
        examples=[OpenApiExample("РМГ 86, Appendix Б", appendix_b_case(), request_only=True)],
    )
    def create(self, request: Request) -> Response:
        """`tankfarm calc`: one case or an array of them. A refusal stands in its case's place, with status 400."""
        sent: object = request.data
        if isinstance(sent, list) and len(sent) > MOST_CASES:
            raise exceptions.ParseError(_("A request holds at most %(limit)s cases.") % {"limit": MOST_CASES})
        outcomes = [_outcome(case) for case in (sent if isinstance(sent, list) else [sent])]
        refused = any("refusal" in outcome for outcome in outcomes)
        return Response(outcomes if isinstance(sent, list) else outcomes[0], 400 if refused else 200)

    @extend_schema(request=PlanQuestionSerializer, responses=OpenApiTypes.OBJECT)
    @action(detail=False, methods=["post"])
    def plan(self, request: Request) -> Response:
        """The level to pump to for a parcel, whether it fits, and the smallest parcel within the limits of error."""
        return Response(selectors.plan(**self.read(PlanQuestionSerializer)))

    @extend_schema(request=LevelQuestionSerializer, responses=OpenApiTypes.OBJECT)
    @action(detail=False, methods=["post"])
    def level(self, request: Request) -> Response:
        """Mass from `level_mm`, or level from `gross_t`, by the tank's table in force."""
        return Response(selectors.convert_level(**self.read(LevelQuestionSerializer)))

    @extend_schema(request=DensityQuestionSerializer, responses=OpenApiTypes.OBJECT)
    @action(detail=False, methods=["post"])
    def density(self, request: Request) -> Response:
        """A density at another temperature."""
        return Response(selectors.convert_density(**self.read(DensityQuestionSerializer)))


router = routers.SimpleRouter()
router.register("calculate", CalculateViewSet, "calculate")

from datetime import date, datetime
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import routers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common.forms import Form
from farm import rest
from farm.models import Site
from inventory.balance import forms, serializers, services, stock
from inventory.balance.entries import SIGNS
from inventory.balance.filters import ChangeFilter
from inventory.balance.models import UnexplainedChange
from inventory.balance.periods import Length

SITE = OpenApiParameter("site", int, description="Needed by someone who has several sites.")
PERIOD = [
    SITE,
    OpenApiParameter("period", str, enum=Length.values, default="month"),
    OpenApiParameter("day", date, description="A reporting day of the period, or the day on which the shift began."),
    OpenApiParameter("shift", int),
    OpenApiParameter("basis", str, enum=["gross", "net"], default="gross"),
    OpenApiParameter("product", int),
    OpenApiParameter("tank", int),
]


Query = TypeVar("Query", bound=Form)


def _valid(form: Query) -> Query:
    if not form.is_valid():
        raise ValidationError(form.errors.as_data())
    return form


class BooksViewSet(rest.SiteViewSet):
    queryset = Site.objects.all()
    pagination_class = None
    filter_backends = ()

    @extend_schema(parameters=[SITE, OpenApiParameter("moment", datetime)], responses=serializers.StockSerializer)
    @action(detail=False)
    def stock(self, request: Request) -> Response:
        site = self.get_site()
        moment = _valid(forms.StockQuery(request.query_params)).cleaned_data["moment"] or timezone.now()
        return Response(serializers.StockSerializer(stock.stock(site, moment)).data)

    @extend_schema(parameters=PERIOD, responses=serializers.BalanceSerializer)
    @action(detail=False)
    def balance(self, request: Request) -> Response:
        form = _valid(forms.BalanceQuery(self.get_site(), request.query_params))
        return Response(serializers.BalanceSerializer(form.balance(provisional=True)).data)

    @extend_schema(
        parameters=[*PERIOD, OpenApiParameter("column", str, enum=list(SIGNS))],
        responses=serializers.BookEntrySerializer(many=True),
    )
    @action(detail=False)
    def documents(self, request: Request) -> Response:
        form = _valid(forms.DocumentsQuery(self.get_site(), request.query_params))
        return Response(serializers.BookEntrySerializer(form.entries(form.balance()), many=True).data)


class UnexplainedChangeViewSet(rest.ReadViewSet):
    queryset = UnexplainedChange.objects.order_by("-ended_at", "-pk")
    serializer_class = serializers.UnexplainedChangeSerializer
    filterset_class = ChangeFilter
    write_roles = services.EXPLAINERS

    @extend_schema(request=serializers.ExplanationSerializer)
    @action(detail=True, methods=["post"])
    def explain(self, request: Request, pk: str) -> Response:
        change = self.get_object()
        return self.show(services.explain_change(self.user, change, **self.read(serializers.ExplanationSerializer)))


router = routers.SimpleRouter()
router.register("books", BooksViewSet, "books")
router.register("unexplained-changes", UnexplainedChangeViewSet)

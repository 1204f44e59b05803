from collections.abc import Sequence
from typing import Any

from django.db.models import Prefetch
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import pagination, routers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.tables.models import CalibrationTable
from farm import access, rest
from farm.models import Role
from inventory.gaugings import details, plausibility, results, selectors, serializers, services, shifts
from inventory.gaugings.filters import GaugingFilter, ShiftApiFilter
from inventory.gaugings.findings import draft_findings, todays_findings
from inventory.gaugings.models import Gauging, Shift


class NewestFirst(pagination.CursorPagination):
    """Follows the index from where the last page ended, and counts nothing."""

    ordering = ("-taken_at", "-id")
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


def _bring_up_to_date(gaugings: Sequence[Gauging]) -> None:
    """In memory: results whose task is still queued, and findings as the registers stand today."""
    for site in {each.site for each in gaugings}:
        own = [each for each in gaugings if each.site_id == site.pk]
        computed = results.current_of(site, own)
        for gauging in own:
            gauging.result = computed[gauging.pk]
        for gauging, found in zip(own, todays_findings(site, [(each, each.result) for each in own]), strict=True):
            gauging.result.todays_findings = found  # type: ignore[attr-defined]


class GaugingViewSet(rest.ReadViewSet):
    queryset = Gauging.objects.select_related("result", "superseded_by").prefetch_related(
        "instruments", "site", "tank__site", Prefetch("result__table", CalibrationTable.objects.defer("rows", "review"))
    )
    serializer_class = serializers.GaugingSerializer
    filterset_class = GaugingFilter
    pagination_class = NewestFirst
    write_roles = services.CORRECTORS
    create_roles = (Role.OPERATOR,)

    def paginate_queryset(self, queryset: Any) -> Any:
        page = super().paginate_queryset(queryset)
        _bring_up_to_date(page or [])
        return page

    def show(self, record: Any, status: int = 200) -> Response:
        gauging = self.queryset.get(pk=record.pk)
        _bring_up_to_date([gauging])
        return Response(self.serializer_class(gauging).data, status)

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return self.show(self.get_object())

    @extend_schema(request=serializers.GaugingSignSerializer, responses={201: serializers.GaugingSerializer})
    def create(self, request: Request) -> Response:
        """Signs a gauging. Needs the operator's role and an open shift."""
        values = {"taken_at": timezone.now(), **self.read(serializers.GaugingSignSerializer)}
        return self.show(services.sign_gauging(self.user, **values), 201)

    @extend_schema(request=serializers.GaugingDraftSerializer, responses=serializers.GaugingPreviewSerializer)
    @action(["post"], detail=False, write_roles=access.EVERYONE)
    def preview(self, request: Request) -> Response:
        """What these readings come to. Stores nothing."""
        values = {"taken_at": timezone.now(), **self.read(serializers.GaugingDraftSerializer)}
        gauging, result = services.draft_gauging(**values)
        previous = selectors.latest_gauging(gauging.tank, gauging.taken_at)
        found = draft_findings(gauging, result, values.get("instruments", ()))
        result.todays_findings = found  # type: ignore[attr-defined]
        questions = [] if result.refusal else plausibility.questions(gauging, result, previous)
        return Response(serializers.GaugingPreviewSerializer({"result": result, "questions": questions}).data)

    @extend_schema(request=serializers.GaugingCorrectionSerializer, responses={201: serializers.GaugingSerializer})
    @action(["post"], detail=True)
    def correct(self, request: Request, pk: str) -> Response:
        """Signs a gauging in place of this one. `readings` replace the old ones in full; the rest stays if left out."""
        gauging = self.get_object()
        values = self.read(serializers.GaugingCorrectionSerializer)
        return self.show(services.correct_gauging(self.user, gauging, **values), 201)

    @extend_schema(request=rest.ReasonSerializer, responses={201: serializers.GaugingSerializer})
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Withdraws this gauging, and answers with the entry that does so."""
        gauging = self.get_object()
        return self.show(services.cancel_gauging(self.user, gauging, **self.read(rest.ReasonSerializer)), 201)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(["get"], detail=True)
    def calculation(self, request: Request, pk: str) -> Response:
        """The `calc` input and its result with every step, and the net mass where a sample stands for the contents."""
        gauging = self.get_object()
        case, worked, ballast = details.worked_out(gauging, results.current(gauging))
        return Response({"input": case, "result": worked or None, "ballast_analysis": ballast and ballast.pk})


class ShiftViewSet(rest.ReadViewSet):
    queryset = Shift.objects.order_by("-opened_at", "-id")
    serializer_class = serializers.ShiftSerializer
    filterset_class = ShiftApiFilter
    write_roles = (Role.OPERATOR, Role.MANAGER)
    create_roles = (Role.OPERATOR,)

    @extend_schema(request=serializers.ShiftOpeningSerializer, responses={201: serializers.ShiftSerializer})
    def create(self, request: Request) -> Response:
        """Opens a shift."""
        site = self.read(serializers.ShiftOpeningSerializer).get("site") or self.get_site()
        return self.show(shifts.open_shift(self.user, site), 201)

    @extend_schema(request=serializers.ShiftHandOverSerializer, responses=serializers.ShiftSerializer)
    @action(["post"], detail=True, url_path="hand-over")
    def hand_over(self, request: Request, pk: str) -> Response:
        """Ends the shift and records each tank's state."""
        shift = self.get_object()
        return self.show(shifts.hand_over(self.user, shift, **self.read(serializers.ShiftHandOverSerializer)))


router = routers.SimpleRouter()
router.register("gaugings", GaugingViewSet)
router.register("shifts", ShiftViewSet)

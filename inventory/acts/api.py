from collections.abc import Callable
from typing import Any

from django.db.models import Prefetch
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import routers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.instruments.models import Instrument
from common import files
from farm import rest
from farm.models import Role
from inventory.acts import discrepancy, downloads, drafts, exports, readiness, selectors, serializers, services, traces
from inventory.acts.filters import ActApiFilter, ByOperationFilter
from inventory.acts.models import Act, ActLine, DiscrepancyAct, Justification
from inventory.acts.serializers import ActSerializer
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement, Operation
from labs.models import Sample

ORIGINAL = OpenApiParameter("original", bool, description="The frozen PDF, whatever has become of the act.")


def _gives(content_type: str, *parameters: OpenApiParameter) -> Any:
    return extend_schema(responses={(200, content_type): OpenApiTypes.BINARY}, parameters=list(parameters))


class ActViewSet(rest.ReadViewSet):
    queryset = (
        selectors.with_state(Act.objects.select_related("annulment"))
        .prefetch_related(Prefetch("lines", ActLine.objects.defer("case", "result").select_related("movement")))
        .order_by("-pk")
    )
    serializer_class = ActSerializer
    filterset_class = ActApiFilter
    write_roles = (Role.ACCOUNTANT,)

    def _details(self, serializer_class: Any) -> dict[str, Any]:
        values = self.read(serializer_class)
        return {"movements": list(Movement.objects.filter(operation__in=values.pop("operations"))), **values}

    @extend_schema(request=serializers.IssueActSerializer, responses={201: ActSerializer})
    def create(self, request: Request) -> Response:
        return self.show(services.issue_act(self.user, **self._details(serializers.IssueActSerializer)), 201)

    @extend_schema(request=serializers.DraftActSerializer, responses=serializers.ActDraftSerializer)
    @action(detail=False, methods=["post"])
    def draft(self, request: Request) -> Response:
        """What would be issued. Stores nothing."""
        draft = drafts.draft_act(self.user, **self._details(serializers.DraftActSerializer))
        return Response(serializers.ActDraftSerializer(draft).data)

    @extend_schema(request=serializers.CorrectActSerializer, responses={201: ActSerializer})
    @action(detail=True, methods=["post"])
    def correct(self, request: Request, pk: str) -> Response:
        """Issues a corrective act for one that no longer agrees with the ledger."""
        act = self.get_object()
        return self.show(services.correct_act(self.user, act, **self.read(serializers.CorrectActSerializer)), 201)

    @extend_schema(request=rest.ReasonSerializer)
    @action(detail=True, methods=["post"])
    def annul(self, request: Request, pk: str) -> Response:
        return self.show(services.annul_act(self.user, self.get_object(), **self.read(rest.ReasonSerializer)).act)

    @_gives(files.PDF, ORIGINAL)
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """An annulled or corrected act says so on every sheet."""
        return downloads.pdf_of(self.get_object(), original=downloads.wants_original(request.query_params))

    @extend_schema(responses=serializers.AwaitingActSerializer(many=True), filters=False)
    @action(detail=False, pagination_class=None)
    def awaiting(self, request: Request) -> Response:
        """The site's latest 300 operations that are on no act, and what keeps each off one."""
        waiting = readiness.with_inputs(selectors.awaiting_act(self.get_site()))
        movements = list(waiting.order_by("-ended_at")[: selectors.AWAITING_LISTED])
        ready = readiness.readiness_of_each(movements)
        found = [{"operation": each.operation_id, "obstacles": ready[each.pk].obstacles} for each in movements]
        return Response(serializers.AwaitingActSerializer(found, many=True).data)

    @_gives(files.XLSX)
    @action(detail=True)
    def xlsx(self, request: Request, pk: str) -> HttpResponse:
        return exports.spreadsheet(self.get_object(), "xlsx")

    @_gives(files.CSV)
    @action(detail=True)
    def csv(self, request: Request, pk: str) -> HttpResponse:
        return exports.spreadsheet(self.get_object(), "csv")

    @extend_schema(responses={200: {"type": "array", "items": {"type": "object"}}})
    @action(detail=True)
    def calculation(self, request: Request, pk: str) -> Response:
        """Each line's frozen `calc` input as `case`, and its `result` with every step."""
        lines = ActLine.objects.filter(act=self.get_object())
        return Response(
            [{"position": each.position, "case": each.versioned_case, "result": each.result} for each in lines]
        )


class DiscrepancyActViewSet(rest.ReadViewSet):
    queryset = DiscrepancyAct.objects.select_related("annulment", "movement").order_by("-pk")
    serializer_class = serializers.DiscrepancyActSerializer
    filterset_class = ByOperationFilter
    write_roles = (Role.ACCOUNTANT,)

    @extend_schema(request=serializers.IssueDiscrepancyActSerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        """Issues one for a receipt that differs from its waybill by more than the allowance."""
        values = self.read(serializers.IssueDiscrepancyActSerializer)
        return self.show(discrepancy.issue_discrepancy_act(self.user, **values), 201)

    @extend_schema(request=rest.ReasonSerializer)
    @action(detail=True, methods=["post"])
    def annul(self, request: Request, pk: str) -> Response:
        act = self.get_object()
        return self.show(discrepancy.annul_discrepancy_act(self.user, act, **self.read(rest.ReasonSerializer)).act)

    @_gives(files.PDF, ORIGINAL)
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return downloads.pdf_of(self.get_object(), original=downloads.wants_original(request.query_params))


class OperationDiscrepancyViewSet(rest.SiteViewSet):
    queryset = Operation.objects.all()
    serializer_class = serializers.DiscrepancyActSerializer

    @_gives(files.PDF)
    @action(detail=True)
    def discrepancy(self, request: Request, pk: str) -> HttpResponse:
        """The discrepancy act in force, or else its draft, when the difference exceeds the allowance."""
        return discrepancy.download(self.get_object())


class ManagerReasonViewSet(rest.ReadViewSet):
    queryset = Justification.objects.select_related("movement").order_by("-pk")
    serializer_class = serializers.ManagerReasonSerializer
    filterset_class = ByOperationFilter
    write_roles = (Role.MANAGER,)

    @extend_schema(request=serializers.GiveReasonSerializer, responses={201: serializers.ManagerReasonSerializer})
    def create(self, request: Request) -> Response:
        """Lets an operation with findings onto an act, for as long as its figures stay as they are."""
        values = self.read(serializers.GiveReasonSerializer)
        return self.show(services.justify(self.user, values["operation"].movements.all()[0], values["reason"]), 201)


class TraceViewSet(rest.SiteViewSet):
    serializer_class = serializers.TraceSerializer
    trace_of: Callable[[Any], traces.Trace]

    @action(detail=True)
    def trace(self, request: Request, pk: str) -> Response:
        """The gaugings, operations and acts that stand on it; for an instrument, those before a failed verification."""
        trace = self.trace_of(self.get_object())
        found = {
            "gaugings": trace.gaugings.values_list("pk", flat=True),
            "operations": sorted(set(trace.movements.values_list("operation", flat=True))),
            "acts": trace.acts,
        }
        return Response(serializers.TraceSerializer(found).data)


class SampleTraceViewSet(TraceViewSet):
    queryset = Sample.objects.all()
    trace_of = staticmethod(traces.of_sample)


class InstrumentTraceViewSet(TraceViewSet):
    queryset = Instrument.objects.all()
    trace_of = staticmethod(traces.of_instrument)


class GaugingTraceViewSet(TraceViewSet):
    queryset = Gauging.objects.all()
    trace_of = staticmethod(traces.of_gauging)


router = routers.SimpleRouter()
router.register("acts", ActViewSet)
router.register("discrepancy-acts", DiscrepancyActViewSet)
router.register("operations", OperationDiscrepancyViewSet)
router.register("manager-reasons", ManagerReasonViewSet)
router.register("samples", SampleTraceViewSet, "sample-trace")
router.register("instruments", InstrumentTraceViewSet, "instrument-trace")
router.register("gaugings", GaugingTraceViewSet, "gauging-trace")

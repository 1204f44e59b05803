from django.db.models import Prefetch
from drf_spectacular.utils import extend_schema
from rest_framework import routers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from farm import rest
from farm.models import Role
from inventory.operations import details, results, serializers, services
from inventory.operations.filters import OperationFilter
from inventory.operations.findings import findings_of
from inventory.operations.models import Movement, Operation
from inventory.operations.serializers import OperationSerializer


class OperationViewSet(rest.ReadViewSet):
    queryset = Operation.objects.prefetch_related(
        Prefetch("movements", Movement.objects.select_related("site").order_by("pk"))
    ).order_by("-pk")
    serializer_class = OperationSerializer
    filterset_class = OperationFilter
    write_roles: tuple[str, ...] = services.KEEPERS
    create_roles = (Role.OPERATOR,)

    @extend_schema(request=serializers.OpenOperationSerializer, responses={201: OperationSerializer})
    def create(self, request: Request) -> Response:
        """Opens an operation, or with `closings` records one that is over."""
        return self.show(services.open_operation(self.user, **self.read(serializers.OpenOperationSerializer)), 201)

    @extend_schema(request=serializers.OperationPapersSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        operation = self.get_object()
        papers = self.read(serializers.OperationPapersSerializer, partial=True)
        return self.show(services.change_papers(self.user, operation, **papers))

    @extend_schema(request=serializers.CloseOperationSerializer)
    @action(detail=True, methods=["post"], write_roles=(Role.OPERATOR,))
    def close(self, request: Request, pk: str) -> Response:
        operation = self.get_object()
        values = self.read(serializers.CloseOperationSerializer)
        return self.show(services.close_operation(self.user, operation, **values))

    @extend_schema(request=rest.ReasonSerializer)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        return self.show(services.cancel_operation(self.user, self.get_object(), **self.read(rest.ReasonSerializer)))

    @extend_schema(request=serializers.NameSampleSerializer)
    @action(detail=True, methods=["post"], write_roles=(*services.KEEPERS, Role.LABORATORY))
    def sample(self, request: Request, pk: str) -> Response:
        """Takes the ballast from this sample instead of the one found by time."""
        operation = self.get_object()
        values = self.read(serializers.NameSampleSerializer)
        movement = max(operation.movements.all(), key=lambda each: each.tank_id == values["sample"].tank_id)
        services.name_sample(self.user, movement, **values)
        return self.show(operation)

    @extend_schema(request=serializers.PumpingEndSerializer)
    @action(detail=True, methods=["post"], url_path="pumping-end")
    def pumping_end(self, request: Request, pk: str) -> Response:
        """Supplies or mends the time that pumping into the tank stopped."""
        operation = self.get_object()
        movement = max(operation.movements.all(), key=lambda each: each.direction == Movement.Direction.IN)
        services.record_pumping_end(self.user, movement, **self.read(serializers.PumpingEndSerializer))
        return self.show(operation)

    @extend_schema(request=serializers.WriteOffSerializer, responses={201: OperationSerializer})
    @action(detail=False, methods=["post"], url_path="write-off", write_roles=(Role.ACCOUNTANT, Role.MANAGER))
    def write_off(self, request: Request) -> Response:
        return self.show(services.write_off(self.user, **self.read(serializers.WriteOffSerializer)), 201)

    @extend_schema(responses=serializers.MovementCalculationSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def calculation(self, request: Request, pk: str) -> Response:
        """For each closed movement: its `calc` input, the result with every step, and today's findings."""
        closed = results.with_inputs(self.get_object().movements.exclude(closing=None).order_by("pk"))
        return Response(
            [
                {
                    "movement": movement.pk,
                    "case": results.case_of(movement),
                    "result": details.worked_out(movement),
                    "findings": serializers.shown_findings(findings_of(movement)),
                }
                for movement in closed
            ]
        )


router = routers.SimpleRouter()
router.register("operations", OperationViewSet)

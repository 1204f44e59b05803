from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibration.protocols import selectors, serializers, services
from calibration.protocols.filters import ProtocolFilter
from calibration.protocols.methods import METHODS, calibrate
from calibration.protocols.models import Protocol
from calibration.protocols.printing import documents
from calibration.protocols.serializers import ProtocolSerializer
from calibration.protocols.views.reading import blank_workbook, download
from common import files
from common.spreadsheets import MAX_UPLOAD_BYTES
from farm import rest
from farm.models import Role
from metrology.messages import Json, Refusal

MOST_CASES = 20
FILE_NAMES = [*(f"{form}.pdf" for form in documents.FORMS), "workbook.xlsx", "input.json"]


class ProtocolViewSet(rest.EditViewSet):
    """Verification protocols. A draft may be incomplete; finishing freezes it."""

    queryset = Protocol.objects.select_related("tank", "table_link")
    serializer_class = ProtocolSerializer
    filterset_class = ProtocolFilter
    write_roles = (Role.METROLOGIST,)

    def get_queryset(self) -> QuerySet[Protocol]:
        protocols = super().get_queryset()
        return protocols.defer("measurements", "result") if self.action == "list" else protocols

    def get_serializer_class(self) -> type[serializers.ProtocolSummarySerializer]:
        return serializers.ProtocolSummarySerializer if self.action == "list" else ProtocolSerializer

    def save(self, record: Protocol, values: Json, version: int | None) -> Protocol:
        if not record.pk:
            return services.start_protocol(self.user, **values)
        if values.pop("tank", record.tank) != record.tank:
            raise ValidationError({"tank": _("A protocol stays with its tank.")})
        return services.edit_protocol(self.user, record, values, version)

    def destroy(self, request: Request, pk: str) -> Response:
        """Discards a draft."""
        services.discard_protocol(self.user, self.get_object())
        return Response(status=204)

    @extend_schema(request=serializers.ProtocolFileSerializer, responses=serializers.ProtocolFileAnswerSerializer)
    @action(["post"], detail=True, url_path="import", parser_classes=[MultiPartParser])
    def import_file(self, request: Request, pk: str) -> Response:
        """Reads measurements into a draft: all of the file, or none of it."""
        protocol = self.get_object()
        sent = self.read(serializers.ProtocolFileSerializer)
        content = sent["file"].read(MAX_UPLOAD_BYTES + 1)
        found = services.import_measurements(
            self.user, protocol, content, sent["file"].name, sent.get("angle_unit", "")
        )
        return Response({"read": found.summary(protocol.verification_method.tables), "skipped": found.skipped})

    @extend_schema(request=serializers.ProtocolFitSerializer)
    @action(["post"], detail=True)
    def finish(self, request: Request, pk: str) -> Response:
        """Finds the tank fit. `table` in the answer is the draft table, which awaits approval."""
        protocol = self.get_object()
        services.finish_as_fit(self.user, protocol, **self.read(serializers.ProtocolFitSerializer))
        return self.show(protocol)

    @extend_schema(request=serializers.ProtocolUnfitSerializer)
    @action(["post"], detail=True)
    def unfit(self, request: Request, pk: str) -> Response:
        """Finds the tank unfit."""
        protocol = self.get_object()
        return self.show(
            services.finish_as_unfit(self.user, protocol, **self.read(serializers.ProtocolUnfitSerializer))
        )

    @extend_schema(request=rest.ReasonSerializer, responses={201: ProtocolSerializer})
    @action(["post"], detail=True)
    def correct(self, request: Request, pk: str) -> Response:
        """A draft copy of a finished protocol, which supersedes it once finished."""
        protocol = self.get_object()
        return self.show(
            services.correct_protocol(self.user, protocol, self.read(rest.ReasonSerializer)["reason"]), 201
        )

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def table(self, request: Request, pk: str) -> Response:
        """Makes the draft table again, if it was discarded."""
        services.make_table(self.user, protocol := self.get_object())
        return self.show(protocol)

    @extend_schema(
        parameters=[OpenApiParameter("name", enum=FILE_NAMES, required=True)],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    @action(["get"], detail=True)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """A printed form, the measurements as a workbook, or the input of `tankfarm calibrate`."""
        return download(self.get_object(), request.query_params.get("name", ""))

    @extend_schema(
        parameters=[OpenApiParameter("method", enum=list(METHODS), required=True)],
        responses={(200, files.XLSX): OpenApiTypes.BINARY},
    )
    @action(["get"], detail=False)
    def blank(self, request: Request) -> HttpResponse:
        """The blank workbook of a method."""
        return blank_workbook(request.query_params.get("method", ""))


class CalibrateViewSet(rest.SiteViewSet):
    @extend_schema(request=OpenApiTypes.ANY, responses={200: OpenApiTypes.ANY, 400: OpenApiTypes.ANY})
    def create(self, request: Request) -> Response:
        """What `tankfarm calibrate` prints for a protocol or an array of up to 20. Any refusal answers 400."""
        many = isinstance(request.data, list)
        if many and len(request.data) > MOST_CASES:
            raise ValidationError(_("Send at most %(limit)s protocols at once.") % {"limit": MOST_CASES})
        results = [_result(case) for case in (request.data if many else [request.data])]
        return Response(results if many else results[0], 400 if any("refusal" in each for each in results) else 200)


def _result(case: object) -> Json:
    try:
        return calibrate(case)
    except Refusal as refusal:
        return {"refusal": refusal.as_json() | {"message": selectors.worded(refusal)}}


router = SimpleRouter()
router.register("protocols", ProtocolViewSet)
router.register("calibrate", CalibrateViewSet, "calibrate")

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, routers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.tables import comparison, exports, selectors, serializers, services
from calibration.tables.models import CalibrationTable
from calibration.tables.review import Review
from calibration.tables.serializers import CalibrationTableSerializer as Full
from calibration.tables.views.browse import VersionFilter, download
from farm import rest
from farm.models import Role

FILE_KINDS = [*exports.FORMATS, "source", "certificate"]


class CalibrationTableViewSet(rest.ReadViewSet):
    queryset = CalibrationTable.objects.all()
    serializer_class = Full
    filterset_class = VersionFilter
    write_roles = (Role.METROLOGIST,)

    def get_queryset(self) -> QuerySet[CalibrationTable]:
        tables = super().get_queryset().select_related("tank").defer("rows", "review").order_by("tank", "-pk")
        return selectors.with_status(tables, timezone.localdate())

    def get_serializer_class(self) -> type[serializers.CalibrationTableSummarySerializer]:
        return serializers.CalibrationTableSummarySerializer if self.action == "list" else Full

    @extend_schema(request=serializers.TableDraftSerializer, responses={201: Full})
    def create(self, request: Request) -> Response:
        """Makes a draft from rows."""
        return self.show(services.create_draft(self.user, **self.read(serializers.TableDraftSerializer)), 201)

    def destroy(self, request: Request, pk: str) -> Response:
        """Discards a draft."""
        services.discard_draft(self.user, self.get_object())
        return Response(status=204)

    @extend_schema(request=serializers.TableUploadSerializer, responses={201: Full})
    @action(detail=False, methods=["post"])
    def upload(self, request: Request) -> Response:
        """Makes a draft from a file or pasted cells."""
        values = self.read(serializers.TableUploadSerializer)
        if ("file" in values) == ("text" in values):
            raise exceptions.ValidationError({"file": [_("Choose a file or paste cells: one of the two.")]})
        source = values.pop("file", None) or values.pop("text")
        return self.show(services.upload_table(self.user, source=source, **values), 201)

    @extend_schema(request=serializers.TableReadingSerializer)
    @action(detail=True, methods=["post"], url_path="read")
    def read_again(self, request: Request, pk: str) -> Response:
        """Reads the draft's file again with other choices."""
        table = self.get_object()
        return self.show(services.read_again(self.user, table, **self.read(serializers.TableReadingSerializer)))

    @extend_schema(responses=serializers.TableReviewSerializer)
    @action(detail=True)
    def review(self, request: Request, pk: str) -> Response:
        """Open issues, skipped rows, decisions, and the comparison with the previous table."""
        table = self.get_object()
        review = Review.of(table)
        found = {
            "version": table.version,
            "issues": [] if table.approved_at else review.issues,
            "decisions": review.decisions,
            "comparison": comparison.compare(table, selectors.previous_table(table)),
        }
        return Response(serializers.TableReviewSerializer(found | review.said).data)

    @extend_schema(request=serializers.TableDecisionSerializer)
    @action(detail=True, methods=["post"])
    def decide(self, request: Request, pk: str) -> Response:
        """Mends, confirms or removes a row of a draft."""
        table = self.get_object()
        values = self.read(serializers.TableDecisionSerializer)
        return self.show(services.decide_row(self.user, table, values.pop("index", None), **values))

    @extend_schema(request=serializers.TableVersionSerializer)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        """Confirms every suspect row of a draft."""
        table = self.get_object()
        values = self.read(serializers.TableVersionSerializer)
        return self.show(services.confirm_suspect_rows(self.user, table, **values))

    @extend_schema(request=serializers.TableApprovalSerializer)
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        table = self.get_object()
        values = self.read(serializers.TableApprovalSerializer)
        return self.show(services.approve_table(self.user, table, **values))

    @extend_schema(request=rest.ReasonSerializer, responses={201: Full})
    @action(detail=True, methods=["post"])
    def correct(self, request: Request, pk: str) -> Response:
        """Makes a draft copy of an approved table, to take its place."""
        table = self.get_object()
        values = self.read(rest.ReasonSerializer)
        return self.show(services.start_correction(self.user, table, **values), 201)

    @extend_schema(
        parameters=[OpenApiParameter("kind", enum=FILE_KINDS, default="xlsx")],
        responses={(200, "*/*"): OpenApiTypes.BINARY},
    )
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The table as a spreadsheet, the file that it was read from, or its certificate's scan."""
        return download(self.get_object(), request.query_params.get("kind", "xlsx"))


router = routers.SimpleRouter()
router.register("calibration-tables", CalibrationTableViewSet, basename="calibration-table")

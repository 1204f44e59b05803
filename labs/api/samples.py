from django.http import Http404, HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from common import files
from farm import rest
from farm.models import Role
from labs import printing, selectors, services
from labs.api import serializers as shapes
from labs.filters import AnalysisFilter, PeriodFilter, SampleApiFilter
from labs.importing import planning
from labs.models import Analysis, Sample
from labs.services.samples import REGISTRARS


class SampleViewSet(rest.ReadViewSet):
    queryset = Sample.objects.select_related("current").order_by("-taken_at", "-pk")
    serializer_class = shapes.SampleSerializer
    filterset_class = SampleApiFilter
    write_roles = REGISTRARS

    @extend_schema(request=shapes.NewSampleSerializer, responses={201: shapes.SampleSerializer})
    def create(self, request: Request) -> Response:
        return self.show(services.register_sample(self.user, **self.read(shapes.NewSampleSerializer)), 201)

    @extend_schema(request=shapes.SampleResultsSerializer, responses={201: shapes.AnalysisSerializer})
    @action(detail=True, methods=["post"], write_roles=(Role.LABORATORY,))
    def results(self, request: Request, pk: str) -> Response:
        """Puts results into the sample's draft, which begins as a copy of the approved ones, and may approve it."""
        analysis = services.record_results(self.user, self.get_object(), **self.read(shapes.SampleResultsSerializer))
        return Response(shapes.AnalysisSerializer(analysis).data, 201)

    @extend_schema(request=rest.ReasonSerializer)
    @action(detail=True, methods=["post"], write_roles=(Role.LABORATORY,))
    def cancel(self, request: Request, pk: str) -> Response:
        return self.show(services.cancel_sample(self.user, self.get_object(), **self.read(rest.ReasonSerializer)))

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], write_roles=(Role.LABORATORY,))
    def finish(self, request: Request, pk: str) -> Response:
        """Takes the sample off the queue without its ballast."""
        return self.show(services.finish_sample(self.user, self.get_object()))

    @extend_schema(parameters=[shapes.QualityTrendQuerySerializer], responses=shapes.QualityTrendSerializer(many=True))
    @action(detail=False, filter_backends=[], pagination_class=None)
    def trends(self, request: Request) -> Response:
        """Each indicator over a tank's last 1000 tested samples in the period."""
        query = shapes.QualityTrendQuerySerializer(data=request.query_params, context=self.get_serializer_context())
        query.is_valid(raise_exception=True)
        samples = PeriodFilter(request.query_params, selectors.tested(query.validated_data["tank"])).qs
        return Response(
            shapes.QualityTrendSerializer(selectors.trends(samples[: selectors.MOST_POINTS]), many=True).data
        )

    @extend_schema(request=shapes.SampleImportSerializer, responses=shapes.SampleImportPlanSerializer)
    @action(
        detail=False,
        methods=["post"],
        url_path="import",
        write_roles=(Role.LABORATORY,),
        parser_classes=[MultiPartParser],
    )
    def import_results(self, request: Request) -> Response:
        """Previews a spreadsheet of results for the site in `?site=`; with `commit`, imports all of it or nothing."""
        options = self.read(shapes.SampleImportSerializer)
        commit = options.pop("commit")
        file = options.pop("file")
        upload = services.keep_upload(self.user, self.get_site(), file, options)
        plan = services.import_upload(self.user, upload) if commit else planning.plan_upload(upload)
        return Response(shapes.SampleImportPlanSerializer(plan).data)


class AnalysisViewSet(rest.ReadViewSet):
    queryset = Analysis.objects.order_by("-pk")
    serializer_class = shapes.AnalysisSerializer
    filterset_class = AnalysisFilter
    write_roles = (Role.LABORATORY,)

    @extend_schema(request=shapes.SampleApprovalSerializer)
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        values = self.read(shapes.SampleApprovalSerializer)
        return self.show(services.approve_analysis(self.user, self.get_object(), **values))

    @extend_schema(request=shapes.SampleDraftSerializer, responses={204: None})
    @action(detail=True, methods=["post"])
    def discard(self, request: Request, pk: str) -> Response:
        services.discard_draft(self.user, self.get_object(), **self.read(shapes.SampleDraftSerializer))
        return Response(status=204)

    @extend_schema(responses={(200, files.PDF): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The quality passport."""
        analysis = self.get_object()
        if not analysis.approved_at:
            raise Http404
        return printing.download(analysis)

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import routers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common import files
from farm import access, rest
from farm.models import Role
from inventory.stocktaking import norms, selectors, services
from inventory.stocktaking.filters import NormFilter, PipeFilter, StocktakingFilter
from inventory.stocktaking.importing import read_norms
from inventory.stocktaking.models import LossNorm, Pipe, Stocktaking
from inventory.stocktaking.serializers import (
    LossNormFileSerializer,
    LossNormImportSerializer,
    LossNormSerializer,
    StocktakingApprovalSerializer,
    StocktakingGaugingsSerializer,
    StocktakingPipeSerializer,
    StocktakingSerializer,
    StocktakingSheetSerializer,
)

PDF: Any = {(200, files.PDF): bytes}


class StocktakingViewSet(rest.EditViewSet):
    queryset = selectors.listed()
    serializer_class = StocktakingSerializer
    filterset_class = StocktakingFilter
    write_roles = services.KEEPERS

    def save(self, record: Stocktaking, values: dict[str, Any], version: int | None) -> Stocktaking:
        site = values.pop("site", None) or record.site
        if not record.pk:
            return services.start_stocktaking(self.user, site, **values)
        access.require_same_site(site, site=record)
        return services.change_stocktaking(self.user, record, values, version)

    def destroy(self, request: Request, pk: str) -> Response:
        services.discard_stocktaking(self.user, self.get_object())
        return Response(status=204)

    @extend_schema(responses=StocktakingSheetSerializer)
    @action(detail=True)
    def sheet(self, request: Request, pk: str) -> Response:
        return Response(StocktakingSheetSerializer(selectors.findings_of(self.get_object())).data)

    @extend_schema(request=StocktakingGaugingsSerializer)
    @action(detail=True, methods=["post"])
    def gaugings(self, request: Request, pk: str) -> Response:
        draft = self.get_object()
        return self.show(services.choose_gaugings(self.user, draft, **self.read(StocktakingGaugingsSerializer)))

    @extend_schema(request=StocktakingApprovalSerializer)
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        draft = self.get_object()
        return self.show(services.approve_stocktaking(self.user, draft, **self.read(StocktakingApprovalSerializer)))

    @extend_schema(request=rest.ReasonSerializer, responses={201: StocktakingSerializer})
    @action(detail=True, methods=["post"], write_roles=(Role.MANAGER,))
    def reopen(self, request: Request, pk: str) -> Response:
        """Answers with the draft that replaces it."""
        approved = self.get_object()
        return self.show(services.reopen_stocktaking(self.user, approved, **self.read(rest.ReasonSerializer)), 201)

    @extend_schema(responses=PDF)
    @action(detail=True, url_path="inventory-pdf")
    def inventory_pdf(self, request: Request, pk: str) -> HttpResponse:
        return files.download(*selectors.printed(self.get_object(), "inventory"), files.PDF)

    @extend_schema(responses=PDF)
    @action(detail=True, url_path="comparison-pdf")
    def comparison_pdf(self, request: Request, pk: str) -> HttpResponse:
        return files.download(*selectors.printed(self.get_object(), "comparison"), files.PDF)


class PipeViewSet(rest.EditViewSet):
    queryset = Pipe.objects.all()
    serializer_class = StocktakingPipeSerializer
    filterset_class = PipeFilter
    write_roles = services.KEEPERS

    def save(self, record: Pipe, values: dict[str, Any], version: int | None) -> Pipe:
        named = values.pop("stocktaking", None)
        if record.pk and named not in (None, record.stocktaking):
            raise ValidationError({"stocktaking": _("A pipeline cannot move to another stocktaking.")})
        return services.save_pipe(self.user, named or record.stocktaking, record, values, version)

    def destroy(self, request: Request, pk: str) -> Response:
        services.delete_pipe(self.user, self.get_object())
        return Response(status=204)


class LossNormViewSet(rest.EditViewSet):
    queryset = LossNorm.objects.all()
    serializer_class = LossNormSerializer
    filterset_class = NormFilter
    write_roles = norms.EDITORS

    def save(self, record: LossNorm, values: dict[str, Any], version: int | None) -> LossNorm:
        return norms.save_norm(self.user, values.pop("site", None) or record.site, record, values, version)

    def destroy(self, request: Request, pk: str) -> Response:
        norms.delete_norm(self.user, self.get_object())
        return Response(status=204)

    @extend_schema(request={"multipart/form-data": LossNormFileSerializer}, responses=LossNormImportSerializer)
    @action(detail=False, methods=["post"], url_path="import")
    def import_file(self, request: Request) -> Response:
        given = self.read(LossNormFileSerializer)
        site = given.pop("site")
        preview = given.pop("preview")
        access.require(self.user, site, *norms.EDITORS)
        found = read_norms(site, given.pop("file"), **given)
        if found.errors:
            raise ValidationError({"file": found.errors})
        if not preview:
            found.new = norms.import_norms(self.user, site, found.new)
        return Response(LossNormImportSerializer(found).data)


router = routers.SimpleRouter()
router.register("stocktakings", StocktakingViewSet)
router.register("stocktaking-pipes", PipeViewSet)
router.register("loss-norms", LossNormViewSet)

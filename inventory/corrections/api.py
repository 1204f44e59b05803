from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import routers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from farm import rest
from farm.access import require
from farm.models import Role
from inventory.corrections import previews, selectors, services
from inventory.corrections import serializers as shapes
from inventory.corrections.models import Recalculation
from inventory.gaugings.services import CORRECTORS

SAMPLE_TRIERS = (Role.LABORATORY, *services.CONFIRMERS)


class RecalculationViewSet(rest.ReadViewSet):
    queryset = Recalculation.objects.order_by("-pk")
    serializer_class = shapes.RecalculationSerializer
    filterset_fields = ["tank", "sample", "table"]
    write_roles = services.CONFIRMERS

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """With its progress. A stale preview is worked out again."""
        return self.show(services.refreshed(self.get_object()))

    @extend_schema(responses=shapes.MassChangeSerializer(many=True), filters=False)
    @action(["get"], detail=True)
    def changes(self, request: Request, pk: str) -> Response:
        """Was and is for each gauging and movement whose mass changes, in time order."""
        changes = self.get_object().changes.select_related("movement").order_by("at", "pk")
        return self.get_paginated_response(shapes.MassChangeSerializer(self.paginate_queryset(changes), many=True).data)

    @extend_schema(responses=shapes.ActChangeSerializer(many=True), filters=False)
    @action(["get"], detail=True)
    def acts(self, request: Request, pk: str) -> Response:
        """Each issued act that it affects, beside what the ledger gives after it."""
        acts: Any = selectors.effect_of(self.get_object()).acts
        return self.get_paginated_response(shapes.ActChangeSerializer(self.paginate_queryset(acts), many=True).data)

    @extend_schema(request=shapes.RecalculationConfirmationSerializer, responses={202: shapes.RecalculationSerializer})
    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        """Starts the recalculation. Refused if the ledger has changed since the preview."""
        record = self.get_object()
        return self.show(
            services.confirm(self.user, record, **self.read(shapes.RecalculationConfirmationSerializer)), 202
        )

    @extend_schema(request=shapes.TableTrialSerializer, responses={202: shapes.RecalculationSerializer})
    @action(["post"], detail=False, url_path="try-table", write_roles=services.TRIERS)
    def try_table(self, request: Request) -> Response:
        """Works out what a draft table would change if it came into force on that day."""
        return self.show(services.try_table(self.user, **self.read(shapes.TableTrialSerializer)), 202)


class EffectViewSet(rest.SiteViewSet):
    """What something would change, in tonnes. Nothing is stored."""

    serializer_class = shapes.EffectSerializer
    write_roles = CORRECTORS

    @extend_schema(request=shapes.GaugingToCorrectSerializer)
    @action(["post"], detail=False, url_path="correct-gauging")
    def correct_gauging(self, request: Request) -> Response:
        effect = previews.of_correction(self.user, **self.read(shapes.GaugingToCorrectSerializer))
        return Response(shapes.EffectSerializer(effect).data)

    @extend_schema(request=shapes.GaugingToCancelSerializer)
    @action(["post"], detail=False, url_path="cancel-gauging")
    def cancel_gauging(self, request: Request) -> Response:
        effect = previews.of_cancellation(self.user, **self.read(shapes.GaugingToCancelSerializer))
        return Response(shapes.EffectSerializer(effect).data)

    @extend_schema(request=shapes.RetestToApproveSerializer)
    @action(["post"], detail=False, url_path="approve-retest", write_roles=SAMPLE_TRIERS)
    def approve_retest(self, request: Request) -> Response:
        draft = self.read(shapes.RetestToApproveSerializer)["analysis"]
        require(self.user, draft.site, *SAMPLE_TRIERS)
        return Response(shapes.EffectSerializer(previews.of_retest(draft)).data)

    @extend_schema(request=shapes.SampleToCancelSerializer)
    @action(["post"], detail=False, url_path="cancel-sample", write_roles=SAMPLE_TRIERS)
    def cancel_sample(self, request: Request) -> Response:
        sample = self.read(shapes.SampleToCancelSerializer)["sample"]
        require(self.user, sample.site, *SAMPLE_TRIERS)
        return Response(shapes.EffectSerializer(previews.of_sample_cancellation(sample)).data)


router = routers.SimpleRouter()
router.register("recalculations", RecalculationViewSet)
router.register("effects", EffectViewSet, basename="effect")

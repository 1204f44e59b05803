from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import routers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common import files
from farm import access, rest
from farm.models import Tank
from inventory.gaugings.models import Shift
from inventory.journal import overview, printing
from inventory.journal.entries import Journal
from inventory.journal.serializers import JournalQuerySerializer, JournalSerializer, OverviewSerializer


class JournalViewSet(rest.SiteViewSet):
    queryset = Tank.objects.all()
    pagination_class = None

    def _journal(self) -> Journal:
        query = JournalQuerySerializer(data=self.request.query_params.dict(), context=self.get_serializer_context())
        query.is_valid(raise_exception=True)
        return Journal.of(**query.validated_data)

    @extend_schema(parameters=[JournalQuerySerializer], responses=JournalSerializer)
    def read_journal(self, request: Request) -> Response:
        """One tank's journal: the gaugings that count, at most 2000."""
        return Response(JournalSerializer(self._journal()).data)

    @extend_schema(parameters=[JournalQuerySerializer], responses={(200, files.PDF): OpenApiTypes.BINARY})
    @action(["get"], detail=False)
    def pdf(self, request: Request) -> HttpResponseBase:
        return printing.journal_file(self._journal(), "pdf")

    @extend_schema(parameters=[JournalQuerySerializer], responses={(200, files.XLSX): OpenApiTypes.BINARY})
    @action(["get"], detail=False)
    def xlsx(self, request: Request) -> HttpResponseBase:
        return printing.journal_file(self._journal(), "xlsx")


class ShiftPrintViewSet(rest.SiteViewSet):
    queryset = Shift.objects.all()

    @extend_schema(responses={(200, files.PDF): OpenApiTypes.BINARY})
    @action(["get"], detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponseBase:
        return printing.shift_file(self.get_object())


class OverviewViewSet(rest.SiteViewSet):
    queryset = Tank.objects.all()

    @extend_schema(responses=OverviewSerializer)
    def read_overview(self, request: Request) -> Response:
        """Each tank in service at its last gauging. With several sites, name one in `?site=`."""
        site = self.get_site()
        states = overview.tank_states(site, access.roles_of(self.user, site))
        return Response(
            OverviewSerializer({"site": site.pk, "tanks": states, "products": overview.totals(states)}).data
        )


class Router(routers.SimpleRouter):
    """The journal and the overview are each one document, not a list."""

    routes = [
        *(
            routers.Route("^{prefix}/$", {"get": name}, "{basename}", False, {})
            for name in ("read_journal", "read_overview")
        ),
        *routers.SimpleRouter.routes,
    ]


router = Router()
router.register("journal", JournalViewSet, "journal")
router.register("overview", OverviewViewSet, "overview")
router.register("shifts", ShiftPrintViewSet, "shift-print")

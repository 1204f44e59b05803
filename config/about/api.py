from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import routers
from rest_framework.request import Request
from rest_framework.response import Response

from config.about.report import report
from farm import rest


class SelfCheckViewSet(rest.SiteViewSet):
    pagination_class = None

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def list(self, request: Request) -> Response:
        """The same as `tankfarm selfcheck --json`."""
        return Response(report())


router = routers.SimpleRouter()
router.register("selfcheck", SelfCheckViewSet, "selfcheck")

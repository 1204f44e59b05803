from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import routers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from config.upkeep import services, status
from farm import access, rest


class StatusViewSet(rest.SiteViewSet):
    roles = (access.ADMINISTRATOR,)
    pagination_class = None

    @extend_schema(responses=OpenApiTypes.OBJECT)
    def list(self, request: Request) -> Response:
        """Workers, backlog and the last backup. `problems` is empty when all is well."""
        return Response(status.report())

    @extend_schema(request=None, responses={202: None})
    @action(detail=False, methods=["post"])
    def backup(self, request: Request) -> Response:
        services.request_backup(self.user)
        return Response(status=202)


router = routers.SimpleRouter()
router.register("status", StatusViewSet, "status")

"""What all site endpoints share, told to the OpenAPI schema once."""

from typing import Any

from drf_spectacular import openapi
from drf_spectacular.utils import OpenApiParameter

from farm.rest import SiteViewSet

SITE = OpenApiParameter(
    "site", int, description="Narrows a list to one site. Its time zone then reads days and times that name none."
)
IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    str,
    OpenApiParameter.HEADER,
    description="Any text that is new for each piece of work. A repeat gets the first answer and saves nothing.",
)


class AutoSchema(openapi.AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        if not isinstance(self.view, SiteViewSet):
            return []
        return [SITE] * (not self.view.detail) + [IDEMPOTENCY_KEY] * (self.method == "POST")

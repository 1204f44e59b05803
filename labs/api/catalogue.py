from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from farm import rest
from labs import services
from labs.api.serializers import QualityIndicatorSerializer, QualityLimitSerializer, TestMethodSerializer
from labs.filters import LimitFilter, MethodFilter
from labs.models import Indicator, Limit, Method
from labs.services.catalogue import EDITORS


class IndicatorViewSet(rest.EditViewSet):
    queryset = Indicator.objects.all()
    serializer_class = QualityIndicatorSerializer
    filterset_fields = ["code", "in_use"]
    write_roles = EDITORS


class RuleViewSet(rest.EditViewSet):
    write_roles = EDITORS

    def save(self, record: Any, values: dict[str, Any], version: int | None) -> Any:
        return services.save_rule(self.user, values.pop("site", None) or record.site, record, values, version)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        """Records that the laboratory has checked the values against the text of the standard."""
        rule = self.get_object()
        services.confirm_rules(self.user, rule.site, [rule])
        return self.show(rule)


class MethodViewSet(RuleViewSet):
    queryset = Method.objects.all()
    serializer_class = TestMethodSerializer
    filterset_class = MethodFilter


class LimitViewSet(RuleViewSet):
    queryset = Limit.objects.all()
    serializer_class = QualityLimitSerializer
    filterset_class = LimitFilter

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.instruments.fields import readings_list
from calibration.schedule import selectors
from calibration.schedule.api.planning import ByTank
from calibration.schedule.forms import CONDITION_FIELDS
from calibration.schedule.models import BaseHeightCheck, BaseHeightEvent
from calibration.schedule.services import base_height
from calibration.schedule.views.base_heights import act_download
from calibration.tables.selectors import table_in_force
from farm import rest
from farm.models import Role, Tank

_COMPUTED = ["site", "table", "measured_mm", "reference_mm", "dropped_mm", "change_pct", "within_limit", "steps"]


class BaseHeightCheckSerializer(rest.ModelSerializer):
    readings_mm = readings_list(30)
    correction = serializers.PrimaryKeyRelatedField(read_only=True, allow_null=True)  # type: ignore[var-annotated]

    class Meta:
        model = BaseHeightCheck
        fields = ["id", "tank", "measured_at", "instrument", "readings_mm", *CONDITION_FIELDS, "corrects", "reason"]
        fields += [*_COMPUTED, "correction", "recorded_by"]
        read_only_fields = [*_COMPUTED, "recorded_by"]


class BaseHeightEventSerializer(rest.ModelSerializer):
    class Meta:
        model = BaseHeightEvent
        fields = ["id", "site", "tank", "kind", "at", "base_height_mm", "measurement", "reason", "recorded_by"]


class BaseHeightDecisionSerializer(rest.ReasonSerializer):
    at = serializers.DateTimeField(required=False, help_text="Now, if absent.")


class BaseHeightStateSerializer(serializers.Serializer):
    tank = serializers.IntegerField()
    base_height_mm = serializers.IntegerField(allow_null=True, help_text="The one in force now.")
    established_mm = serializers.IntegerField(allow_null=True, help_text="Null while the table's own holds.")
    ullage_only = serializers.BooleanField()
    since = serializers.DateTimeField(allow_null=True)

    def to_representation(self, instance: Tank) -> dict[str, object]:
        state = selectors.base_height_state(instance)
        table = table_in_force(instance)
        in_force_mm = state.established_mm or (table and table.base_height_mm)
        return super().to_representation({"tank": instance.pk, "base_height_mm": in_force_mm, **vars(state)})


class BaseHeightViewSet(rest.ReadViewSet):
    """Each tank's base height now. The id is the tank's."""

    queryset = Tank.objects.select_related("site")
    serializer_class = BaseHeightStateSerializer
    write_roles = (Role.METROLOGIST,)

    @extend_schema(request=BaseHeightDecisionSerializer, responses={201: BaseHeightEventSerializer})
    @action(["post"], detail=True, url_path="cause-removed")
    def cause_removed(self, request: Request, pk: str) -> Response:
        """Lets the tank be dipped again, with its old base height."""
        event = base_height.remove_cause(self.user, self.get_object(), **self.read(BaseHeightDecisionSerializer))
        return Response(BaseHeightEventSerializer(event).data, 201)


class BaseHeightCheckViewSet(rest.ReadViewSet):
    queryset = BaseHeightCheck.objects.select_related("correction")
    serializer_class = BaseHeightCheckSerializer
    filterset_class = ByTank
    write_roles = (Role.METROLOGIST,)

    def create(self, request: Request) -> Response:
        return self.show(base_height.record_check(self.user, **self.read(self.serializer_class)), 201)

    @extend_schema(request=BaseHeightDecisionSerializer, responses={201: BaseHeightEventSerializer})
    @action(["post"], detail=True)
    def establish(self, request: Request, pk: str) -> Response:
        """Makes this measurement the tank's base height."""
        event = base_height.establish(self.user, self.get_object(), **self.read(BaseHeightDecisionSerializer))
        return Response(BaseHeightEventSerializer(event).data, 201)

    @extend_schema(responses={(200, "application/pdf"): bytes})
    @action(["get"], detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponseBase:
        """The commission's act of РМГ 108 Appendix В."""
        return act_download(self.get_object())


class BaseHeightEventViewSet(rest.ReadViewSet):
    queryset = BaseHeightEvent.objects.all()
    serializer_class = BaseHeightEventSerializer
    filterset_class = ByTank

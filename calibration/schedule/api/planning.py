from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.instruments.api import history
from calibration.schedule import services
from calibration.schedule.forms import PLAN_FIELDS
from calibration.schedule.models import Job, Plan, TankVerification
from farm import filters, rest
from farm.models import Role


class ByTank(filters.FilterSet):
    tank = filters.by_tank()


class VerificationPlanSerializer(rest.EditSerializer):
    class Meta:
        model = Plan
        fields = ["id", "version", "site", "job", "tank", "instrument", *PLAN_FIELDS, "state", "done_on"]
        read_only_fields = ["site", "state", "done_on"]
        extra_kwargs = {name: {"required": False, "validators": []} for name in ("tank", "instrument")}

    def get_uniqueness_extra_kwargs(self, field_names: Any, declared_fields: Any, extra_kwargs: Any) -> Any:
        return extra_kwargs, {}  # The service names a plan's twin.


class PlanFilter(history.ByTankOrInstrument):
    job = django_filters.ChoiceFilter(choices=Job.choices)
    state = django_filters.ChoiceFilter(choices=Plan.State.choices)


class PlanViewSet(rest.EditViewSet):
    """A plan closes when its outcome is recorded. Its warnings are in `schedule/` and `schedule/crowding/`."""

    queryset = Plan.objects.all()
    serializer_class = VerificationPlanSerializer
    filterset_class = PlanFilter
    write_roles = (Role.METROLOGIST,)

    def save(self, record: Plan, values: dict[str, Any], version: int | None) -> Plan:
        if record.pk:
            return services.change_plan(self.user, record, values, version)
        job = values.pop("job")
        subject = history.one_subject(values)
        return services.create_plan(self.user, job, subject, **values)

    @extend_schema(request=rest.ReasonSerializer)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        return self.show(services.cancel_plan(self.user, self.get_object(), self.read(rest.ReasonSerializer)["reason"]))


class TankVerificationSerializer(history.OutcomeSerializer):
    class Meta:
        model = TankVerification
        fields = ["id", "tank", *history.OUTCOME_FIELDS]
        read_only_fields = history.RECORDED


class TankVerificationViewSet(history.OutcomeViewSet):
    queryset = TankVerification.objects.all()
    serializer_class = TankVerificationSerializer
    filterset_class = ByTank

    def create(self, request: Request) -> Response:
        return self.show(services.record_tank_verification(self.user, **self.read(self.serializer_class)), 201)

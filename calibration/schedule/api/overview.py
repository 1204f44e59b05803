from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.schedule import ical, selectors, services
from calibration.schedule import year as yearly
from calibration.schedule.agenda import Cause, Status
from calibration.schedule.crowding import Crowding, crowdings
from calibration.schedule.forms import SETTINGS_FIELDS
from calibration.schedule.models import CalendarFeed, Job, Plan, ScheduleSettings
from calibration.schedule.views.feeds import feed_address
from calibration.schedule.views.overview import chosen_work, year_download
from common import files
from farm import rest


def _id_field(source: str) -> serializers.IntegerField:
    return serializers.IntegerField(source=f"{source}.pk", allow_null=True)


class ScheduleWorkSerializer(serializers.Serializer):
    job = serializers.ChoiceField(Job.choices)
    tank = _id_field("tank")
    instrument = _id_field("instrument")
    title = serializers.CharField(source="*")
    status = serializers.ChoiceField(Status.choices)
    last_on = serializers.DateField(allow_null=True)
    due_on = serializers.DateField(allow_null=True, help_text="The last day on which it is not overdue.")


class ScheduleItemSerializer(ScheduleWorkSerializer):
    cause = serializers.ChoiceField(Cause.choices)
    plan = _id_field("plan")
    planned_on = serializers.DateField(source="plan.planned_on", allow_null=True)
    is_planned_late = serializers.BooleanField()


class ScheduleEntrySerializer(ScheduleWorkSerializer):
    day = serializers.DateField(help_text="When it was done or is planned, or else its last day.")
    planned_on = serializers.DateField(allow_null=True)
    verifier = serializers.CharField()
    certificate = serializers.CharField()


class ScheduleCrowdingSerializer(serializers.Serializer):
    product = serializers.IntegerField(source="product.pk")
    tanks = serializers.SerializerMethodField()
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    limit = serializers.IntegerField()

    def get_tanks(self, crowding: Crowding) -> list[int]:
        return [tank.pk for tank in crowding.tanks]


class ScheduleQuerySerializer(rest.Bounded):
    site = serializers.IntegerField(required=False, help_text="Needed by someone who works at several.")


class ScheduleItemQuerySerializer(ScheduleQuerySerializer):
    job = serializers.ChoiceField(Job.choices, required=False)
    status = serializers.ChoiceField([Status.OVERDUE, Status.DUE, Status.PLANNED, Status.LATER], required=False)


class ScheduleYearQuerySerializer(ScheduleQuerySerializer):
    year = serializers.IntegerField(required=False, help_text="This year, if absent.")


class ScheduleSettingsSerializer(rest.EditSerializer):
    class Meta:
        model = ScheduleSettings
        fields = ["version", *SETTINGS_FIELDS]


class ScheduleViewSet(rest.SiteViewSet):
    """One site's schedule."""

    queryset = Plan.objects.all()
    write_roles = services.SETTING_ROLES
    pagination_class = None
    filter_backends = ()

    def _query(self, serializer_class: type[serializers.Serializer]) -> dict[str, Any]:
        query = serializer_class(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        return {name: value for name, value in query.validated_data.items() if name != "site"}

    def _year(self) -> int:
        site = self.get_site()
        year: int = self._query(ScheduleYearQuerySerializer).get("year", site.local_date().year)
        if year not in yearly.years(site):
            raise ValidationError({"year": _("Check the year: %(year)s.") % {"year": year}})
        return year

    @extend_schema(parameters=[ScheduleItemQuerySerializer], responses=ScheduleItemSerializer(many=True))
    def list(self, request: Request) -> Response:
        """The next verification of every tank and instrument, and the next base height of every tank."""
        items = chosen_work(self.get_site(), **self._query(ScheduleItemQuerySerializer))
        return Response(ScheduleItemSerializer(items, many=True).data)

    @extend_schema(parameters=[ScheduleYearQuerySerializer], responses=ScheduleEntrySerializer(many=True))
    @action(["get"], detail=False)
    def year(self, request: Request) -> Response:
        """What was done and what falls due in a year."""
        return Response(ScheduleEntrySerializer(yearly.entries(self.get_site(), self._year()), many=True).data)

    @extend_schema(parameters=[ScheduleYearQuerySerializer], responses={(200, files.PDF): bytes})
    @action(["get"], detail=False)
    def pdf(self, request: Request) -> HttpResponseBase:
        return year_download(self.get_site(), self._year(), "pdf")

    @extend_schema(parameters=[ScheduleYearQuerySerializer], responses={(200, files.XLSX): bytes})
    @action(["get"], detail=False)
    def xlsx(self, request: Request) -> HttpResponseBase:
        return year_download(self.get_site(), self._year(), "xlsx")

    @extend_schema(parameters=[ScheduleQuerySerializer], responses={(200, "text/calendar"): bytes})
    @action(["get"], detail=False)
    def ics(self, request: Request) -> HttpResponseBase:
        return files.download("schedule.ics", ical.calendar(self.get_site()), ical.CONTENT_TYPE)

    @extend_schema(parameters=[ScheduleQuerySerializer], responses=ScheduleCrowdingSerializer(many=True))
    @action(["get"], detail=False)
    def crowding(self, request: Request) -> Response:
        """Days on which too many tanks of one product would be out together."""
        return Response(ScheduleCrowdingSerializer(crowdings(self.get_site()), many=True).data)

    @extend_schema(
        parameters=[ScheduleQuerySerializer], request=ScheduleSettingsSerializer, responses=ScheduleSettingsSerializer
    )
    @action(["get", "patch"], detail=False, url_path="settings")
    def reminders_and_limits(self, request: Request) -> Response:
        site = self.get_site()
        if request.method == "PATCH":
            values = self.read(ScheduleSettingsSerializer, partial=True)
            services.save_settings(self.user, site, values, values.pop("version", None))
        return Response(ScheduleSettingsSerializer(selectors.settings_of(site)).data)


class CalendarFeedSerializer(rest.ModelSerializer):
    address = serializers.CharField(read_only=True, required=False, help_text="Only in the answer that creates it.")

    class Meta:
        model = CalendarFeed
        fields = ["id", "site", "user", "name", "created_at", "revoked_at", "address"]
        read_only_fields = ["user", "created_at", "revoked_at"]


class CalendarFeedViewSet(rest.ReadViewSet):
    """Your own addresses; the administrator sees everyone's."""

    queryset = CalendarFeed.objects.all()
    serializer_class = CalendarFeedSerializer

    def get_queryset(self) -> QuerySet[CalendarFeed]:
        feeds = super().get_queryset()
        return feeds if getattr(self, "swagger_fake_view", False) else selectors.own_feeds(self.user, feeds)

    def create(self, request: Request) -> Response:
        created, secret = services.create_feed(self.user, **self.read(self.serializer_class))
        shown = {**self.show(created).data, "address": feed_address(request, secret)}
        return Response(shown, 201, headers={"Cache-Control": "no-store"})

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def revoke(self, request: Request, pk: str) -> Response:
        return self.show(services.revoke_feed(self.user, self.get_object()))

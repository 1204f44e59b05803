from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import routers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from farm import rest
from farm.models import Tank
from inventory.imports import report, services
from inventory.imports.models import JournalImport


class JournalImportSerializer(serializers.ModelSerializer):
    state = serializers.CharField(help_text="checking, refused, ready, importing or done.")
    report = serializers.JSONField(help_text="Counts, `errors`, `skipped`, `columns`, `ignored_columns` and `tanks`.")

    class Meta:
        model = JournalImport
        fields = ["id", "site", "name", "tank", "state", "done_count", "total_count", "report", "preview"]
        fields += ["created_by", "created_at", "confirmed_by", "finished_at"]


class JournalUploadSerializer(rest.Strict):
    file = serializers.FileField(max_length=200)
    tank = rest.Visible(queryset=Tank.objects.all(), required=False, help_text="For a file that names none.")
    decimal_mark = serializers.RegexField(r"^[.,]$", required=False, help_text="If the file leaves it in doubt.")


class JournalImportConfirmationSerializer(rest.Strict):
    preview = serializers.CharField(max_length=64, help_text="The import's `preview` as you read it.")


class JournalImportRowSerializer(serializers.Serializer):
    sheet = serializers.CharField()
    row = serializers.IntegerField()
    tank = serializers.CharField()
    taken_at = serializers.DateTimeField()
    level_mm = serializers.FloatField(allow_null=True)
    water_mm = serializers.FloatField(allow_null=True)
    temperature_c = serializers.FloatField(allow_null=True)
    density_kg_m3 = serializers.FloatField(allow_null=True)
    file_t = serializers.FloatField(allow_null=True, help_text="Gross mass in the tank as the file gives it.")
    our_t = serializers.FloatField(allow_null=True)
    difference_t = serializers.FloatField(allow_null=True)
    is_notable = serializers.BooleanField(help_text="The two differ by more than 0.5 % and 1 t.")
    in_t = serializers.FloatField(allow_null=True)
    out_t = serializers.FloatField(allow_null=True)
    is_new = serializers.BooleanField(help_text="False if the ledger had it already.")


class JournalImportViewSet(rest.ReadViewSet):
    queryset = JournalImport.objects.defer("rows").order_by("-pk")
    serializer_class = JournalImportSerializer
    write_roles = services.IMPORTERS

    @extend_schema(request={"multipart/form-data": JournalUploadSerializer}, responses={202: JournalImportSerializer})
    def create(self, request: Request) -> Response:
        """Uploads a journal for the site in `?site=`. Read the import until its state is `ready` or `refused`."""
        values = self.read(JournalUploadSerializer)
        site = values["tank"].site if "tank" in values else self.get_site()
        return self.show(services.upload_journal(self.user, site, **values), 202)

    @extend_schema(responses=JournalImportRowSerializer(many=True), filters=False)
    @action(["get"], detail=True)
    def rows(self, request: Request, pk: str) -> Response:
        """Each row as it was read, with our mass beside the file's."""
        page: Any = self.paginate_queryset(self.get_object().rows)
        return self.get_paginated_response([report.expanded(each) for each in page])

    @extend_schema(request=None, responses={202: JournalImportSerializer})
    @action(["post"], detail=True)
    def check(self, request: Request, pk: str) -> Response:
        """Checks the same file again, as after a missing table was approved."""
        return self.show(services.check_again(self.user, self.get_object()), 202)

    @extend_schema(request=JournalImportConfirmationSerializer, responses={202: JournalImportSerializer})
    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        """Imports all of it or nothing. If the ledger has changed, it goes back to `ready` or `refused`."""
        upload = self.get_object()
        return self.show(services.confirm(self.user, upload, **self.read(JournalImportConfirmationSerializer)), 202)


router = routers.SimpleRouter()
router.register("journal-imports", JournalImportViewSet)

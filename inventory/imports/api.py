from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import routers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from farm import rest
from inventory.imports import report, services
from inventory.imports.models import JournalImport
from inventory.imports.serializers import (
    JournalImportConfirmationSerializer,
    JournalImportRowSerializer,
    JournalImportSerializer,
    JournalUploadSerializer,
)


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

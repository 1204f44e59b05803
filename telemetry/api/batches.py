"""Where devices send their readings. A device's token opens this endpoint and no other, and a person's does not."""

from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import extend_schema
from rest_framework import authentication, exceptions, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from common import digests
from farm.rest_policy import JSONParser
from telemetry.models import Device
from telemetry.readings.batches import MOST_READINGS, take_batch


class DeviceAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Device]:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        holders = Device.objects.filter(token_sha256=digests.of_secret(secret.strip())).order_by()
        device = next(iter(holders.only("enabled", "frozen_after_s", "profile_stamp")), None)
        if scheme.lower() not in ("bearer", "token") or not device:
            raise exceptions.AuthenticationFailed(_("This needs a device's token that has not been revoked."))
        if not device.enabled:
            raise exceptions.PermissionDenied(_("This device is switched off."))
        return None, device

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class DeviceScheme(OpenApiAuthenticationExtension):
    target_class = DeviceAuthentication
    name = "deviceToken"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class SentReadingSerializer(serializers.Serializer):
    tank = serializers.JSONField(help_text="The tank's id as a number, or its name as a string.")
    taken_at = serializers.DateTimeField(help_text="With its zone. It is kept to the second.")
    values = serializers.DictField(
        child=serializers.FloatField(allow_null=True), help_text="By channel name; null for a value that is bad."
    )


class ReadingBatchSerializer(serializers.Serializer):
    readings = serializers.ListField(child=SentReadingSerializer(), max_length=MOST_READINGS)


class RejectedReadingSerializer(serializers.Serializer):
    index = serializers.IntegerField()
    field = serializers.CharField()
    message = serializers.CharField()


class BatchOutcomeSerializer(serializers.Serializer):
    stored = serializers.IntegerField()
    repeated = serializers.IntegerField()
    rejected = RejectedReadingSerializer(many=True)


class BatchViewSet(viewsets.ViewSet):
    authentication_classes = [DeviceAuthentication]
    permission_classes = ()
    parser_classes = [JSONParser]

    @extend_schema(request=ReadingBatchSerializer, responses={200: BatchOutcomeSerializer})
    def create(self, request: Request) -> Response:
        """Takes a device's readings, in any order. Sending a batch again is harmless."""
        assert isinstance(request.auth, Device)
        return Response(take_batch(request.auth, request.data))

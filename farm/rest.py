"""What every API endpoint builds on: tokens, site scoping, roles, safe retries and the shape of errors."""

import json
from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import exceptions, mixins, permissions, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.encoders import JSONEncoder

from common import submissions
from farm import access, services
from farm.models import Membership, Site, User


class Visible(serializers.PrimaryKeyRelatedField):
    """An id in a request body. Another site's record reads as one that does not exist."""

    def get_queryset(self) -> QuerySet[Any]:
        records = super().get_queryset()
        user = getattr(self.context.get("request"), "user", None)
        if not isinstance(user, User):
            return records.none()
        if records.model is User:
            return records.filter(pk__in=access.visible(user, Membership.objects.all()).values("user"))
        return access.visible(user, records) if hasattr(records.model, "site_id") else records

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, bool) or not str(data).isascii() or not str(data).isdecimal() or len(str(data)) > 18:
            self.fail("incorrect_type", data_type=type(data).__name__)
        return super().to_internal_value(data)


class Strict(serializers.Serializer):
    """Refuses an unknown key by name: a misspelt field must not pass for a missing one."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := sorted(data.keys() - self.fields.keys())):
            raise serializers.ValidationError({ascii(name)[1:-1]: [_("Unknown field.")] for name in unknown})
        return super().to_internal_value(data)


class ModelSerializer(Strict, serializers.ModelSerializer):
    serializer_related_field = Visible

    def get_validators(self) -> list[Any]:
        return []  # Services check uniqueness, after the role.


class EditSerializer(ModelSerializer):
    version = serializers.IntegerField(
        required=False, min_value=1, help_text="The version that you read. A newer stored one answers 409."
    )


class ReasonSerializer(Strict):
    reason = serializers.CharField(max_length=2000)


class Conflict(exceptions.APIException):
    status_code = 409


class SiteViewSet(viewsets.GenericViewSet):
    """Shows the records of the user's sites; `?site=` narrows a list. Writing needs one of `write_roles`."""

    roles: tuple[str, ...] = access.EVERYONE
    write_roles: tuple[str, ...] = ()
    lookup_value_regex = "[0-9]{1,18}"

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        # Turns away someone with the role nowhere before the body is read; the service checks the site in question.
        needed = self.roles if request.method in permissions.SAFE_METHODS else self.write_roles or self.roles
        if not any(access.has_role(self.user, site_id, *needed) for site_id in [None, *self.user.roles_by_site]):
            access.require(self.user, None, *needed)
        if (site := self._only_site()) is not None:
            timezone.activate(site.zone)
        if hasattr(self, "post") and (key := request.headers.get("Idempotency-Key")):
            self.post = self._answering_once(self.post, key)  # type: ignore[has-type]

    def finalize_response(self, request: Request, response: Response, *args: Any, **kwargs: Any) -> Response:
        timezone.deactivate()
        return super().finalize_response(request, response, *args, **kwargs)

    def _only_site(self) -> Site | None:
        """Its zone reads days and times that name none. With several sites and no `?site=`, that is UTC."""
        sites = access.sites_of(self.user)
        if named := self.request.query_params.get("site"):
            sites = sites.filter(pk=self._site_id(named))
        found = list(sites[:2])
        return found[0] if len(found) == 1 else None

    @staticmethod
    def _site_id(text: str) -> int:
        if not (text.isascii() and text.isdecimal() and len(text) <= 18):
            raise exceptions.ValidationError({"site": [_("Give the id of a site.")]})
        return int(text)

    def get_site(self) -> Site:
        """For an endpoint about one site: the one in `?site=`, or the user's only one."""
        if site := self._only_site():
            return site
        raise exceptions.ValidationError({"site": [_("Give the id of a site.")]})

    def _answering_once(self, handler: Callable[..., Response], key: str) -> Callable[..., Response]:
        def answer(request: Request, *args: Any, **kwargs: Any) -> Response:
            sent = submissions.digest(request.get_full_path(), request.data)

            def work() -> dict[str, Any]:
                response = handler(request, *args, **kwargs)
                return {
                    "sent": sent,
                    "status": response.status_code,
                    "body": json.dumps(response.data, cls=JSONEncoder),
                }

            kept = submissions.once(self.user, submissions.digest("api", key), work)
            if kept["sent"] != sent:
                raise Conflict(_("This Idempotency-Key was used for a different request."))
            return Response(json.loads(kept["body"]), kept["status"])

        return answer

    def get_queryset(self) -> QuerySet[Any]:
        records = super().get_queryset()
        if getattr(self, "swagger_fake_view", False):
            return records.none()
        if named := self.request.query_params.get("site"):
            records = records.filter(**{"pk" if records.model is Site else "site_id": self._site_id(named)})
        return access.visible(self.user, records, self.roles)

    def read(self, serializer_class: type[serializers.Serializer], **kwargs: Any) -> dict[str, Any]:
        """The request's body, validated."""
        serializer = serializer_class(data=self.request.data, context=self.get_serializer_context(), **kwargs)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def show(self, record: Any, status: int = 200) -> Response:
        """The record as it is stored now."""
        stored = self.queryset.get(pk=record.pk)  # type: ignore[union-attr]
        serializer = self.serializer_class(stored, context=self.get_serializer_context())  # type: ignore[misc]
        return Response(serializer.data, status)


class ReadViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, SiteViewSet):
    pass


class EditViewSet(ReadViewSet):
    """List, read, create and PATCH for a `Versioned` record."""

    write_roles: tuple[str, ...] = (access.ADMINISTRATOR,)

    def save(self, record: Any, values: dict[str, Any], version: int | None) -> Any:
        site = values.pop("site", None) or record.site
        return services.save_record(self.user, site, record, values, version, roles=self.write_roles)

    def create(self, request: Request) -> Response:
        values = self.read(self.serializer_class)  # type: ignore[arg-type]
        values.pop("version", None)
        return self.show(self.save(self.get_queryset().model(), values, None), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        record = self.get_object()
        values = self.read(self.serializer_class, instance=record, partial=True)  # type: ignore[arg-type]
        return self.show(self.save(record, values, values.pop("version", None)))

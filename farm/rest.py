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
from common.sent_values import fault_in
from farm import access, services
from farm.models import Site, User


class Visible(serializers.PrimaryKeyRelatedField):
    """An id in a request body. Another site's record reads as one that does not exist."""

    def get_queryset(self) -> QuerySet[Any]:
        records: Any = super().get_queryset()
        return access.choosable(getattr(self.context.get("request"), "user", None), records)

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, bool) or not str(data).isascii() or not str(data).isdecimal() or len(str(data)) > 18:
            self.fail("incorrect_type", data_type=type(data).__name__)
        return super().to_internal_value(data)


class Tonnes(serializers.DecimalField):
    """A computed mass, to the kilogram."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"max_digits": 15, "decimal_places": 3, **kwargs})


class Bounded(serializers.Serializer):
    """Refuses NaN, huge numbers, far years and broken text in any field. Use it as it is for a query string."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict):
            self._screen({name: value for name, value in data.items() if name in self.fields})
        try:
            values = super().to_internal_value(data)
        except RecursionError:  # JSON inside a field of a multipart form.
            raise exceptions.ParseError from None
        # Again, for what came as text.
        self._screen(values)
        return values

    @staticmethod
    def _screen(values: dict[str, Any]) -> None:
        if faults := {name: [fault] for name, value in values.items() if (fault := fault_in(value))}:
            raise serializers.ValidationError(faults)


class Strict(Bounded):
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
    # Where creating is for fewer roles than the other writes.
    create_roles: tuple[str, ...] = ()
    # Without TRACE, which would reach an action named `trace`.
    http_method_names = ["get", "head", "post", "patch", "delete"]
    lookup_value_regex = "[0-9]{1,18}"

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def _needed_roles(self) -> tuple[str, ...]:
        if self.request.method in permissions.SAFE_METHODS:
            return self.roles
        return (self.create_roles if self.action == "create" else ()) or self.write_roles or self.roles

    def check_object_permissions(self, request: Request, obj: Any) -> None:
        super().check_object_permissions(request, obj)
        if request.method not in permissions.SAFE_METHODS:
            access.require(self.user, getattr(obj, "site_id", None), *self._needed_roles())

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        # Turns away someone with the role nowhere before the body is read; the service checks the site in question.
        needed = self._needed_roles()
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
        """An answer marked `Cache-Control: no-store` holds a secret, so only the fact that it was given is kept."""

        def answer(request: Request, *args: Any, **kwargs: Any) -> Response:
            sent = submissions.digest(request.get_full_path(), submissions.contents(request.data))
            stored_key = submissions.digest("api", key)
            first: Any = None

            def work() -> dict[str, Any]:
                nonlocal first
                first = handler(request, *args, **kwargs)
                if not isinstance(first, Response) or "no-store" in first.get("Cache-Control", ""):
                    return {"sent": sent}
                return {"sent": sent, "status": first.status_code, "body": json.dumps(first.data, cls=JSONEncoder)}

            kept = submissions.once(self.user, stored_key, work)
            if first is not None:
                # A refusal saved nothing, and neither did a request that answers with a file.
                if first.status_code >= 400 or not isinstance(first, Response):
                    submissions.forget(self.user, stored_key)
                return first
            if kept["sent"] != sent:
                raise Conflict(_("This Idempotency-Key was used for a different request."))
            if "body" not in kept:
                raise Conflict(_("This was done already. Its answer held a secret, which is not kept."))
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

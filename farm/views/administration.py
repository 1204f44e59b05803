"""Sites and people."""

from collections.abc import Iterator
from typing import Any

import django_tables2 as tables
from django.contrib.auth import update_session_auth_hash
from django.db.models import Prefetch, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.tables import Table
from farm import access, filters, forms, services
from farm.models import Membership, Site, User
from farm.pages import DetailPage, EditPage
from farm.registry import Link
from farm.views.catalogue import SetUpList
from farm.zones import zone_label


class SiteTable(Table):
    name = tables.Column(linkify=True)
    organisation = tables.Column()
    time_zone = tables.Column()

    def render_time_zone(self, value: str) -> str:
        return zone_label(value)


class SiteList(SetUpList):
    table_class = SiteTable
    title = _("Sites")
    add = (_("Add a site"), "farm:site_add")

    def get_queryset(self) -> QuerySet[Site]:
        return access.sites_of(self.user)


class SiteDetail(DetailPage):
    model = Site
    parent = (_("Sites"), "farm:sites")
    facts = (*forms.SITE_FIELDS[1:], "closed_until")

    def get_facts(self) -> list[tuple[object, object]]:
        named = zip(self.facts, super().get_facts(), strict=True)
        return [
            (label, zone_label(str(value)) if value and "zone" in name else value) for name, (label, value) in named
        ]

    def get_actions(self) -> Iterator[Link]:
        if self.can(access.ADMINISTRATOR):
            yield Link(_("Edit"), reverse("farm:site_edit", args=[self.object.pk]), primary=True)


class SiteEdit(EditPage):
    model = Site
    form_class = forms.SiteForm
    add_title = _("New site")
    parent = (_("Sites"), "farm:sites")

    def save(self, record: Site, values: dict[str, Any], version: int | None) -> Site:
        return services.save_site(self.user, record, values, version)


class PersonTable(Table):
    full_name = tables.Column(linkify=("farm:person_edit", [tables.A("pk")]))
    position = tables.Column()
    username = tables.Column()
    roles = tables.Column(_("Roles at this site"), empty_values=(), orderable=False)
    is_active = tables.BooleanColumn(yesno="✓,—")

    def render_roles(self, record: Any) -> str:
        roles = [each.role for each in record.here] + [access.ADMINISTRATOR] * record.is_administrator
        return access.role_names(roles) or "—"


class PersonFilter(filters.FilterSet):
    search = filters.SearchFilter("full_name", "username")


class PersonList(SetUpList):
    roles = (access.ADMINISTRATOR,)
    table_class = PersonTable
    filterset_class = PersonFilter
    title = _("People")
    add = (_("Add a person"), "farm:person_add")

    def get_queryset(self) -> QuerySet[User]:
        return User.objects.prefetch_related(Prefetch("memberships", Membership.objects.filter(site=self.site), "here"))


class PersonEdit(EditPage):
    model = User
    form_class = forms.PersonForm
    add_title = _("New person")
    parent = (_("People"), "farm:people")

    def get_object(self, pk: int) -> User:
        access.require(self.user, None, access.ADMINISTRATOR)
        return get_object_or_404(User, pk=pk)

    def get_initial(self) -> dict[str, object]:
        return {"roles": sorted(self.object.roles_by_site.get(self.site.pk, ()))} if self.object else {}

    def save(self, record: User, values: dict[str, Any], version: int | None) -> User:
        person = services.save_person(self.user, self.site, record, values, version)
        if person == self.user and values["password"]:
            update_session_auth_hash(self.request, person)
        return person

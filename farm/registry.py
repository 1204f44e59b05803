"""How apps put their parts on shared pages. Each app registers them in its `hooks.py`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from django.db.models import Model
from django.http import HttpRequest
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from farm.access import EVERYONE
from farm.models import Site, Tank, User

Provider = TypeVar("Provider", bound=Callable[..., Any])

# Words for people, translated already or when they are shown.
Text = str | Promise

SECTIONS = {
    "operations": _("Operations"),
    "laboratory": _("Laboratory"),
    "accounting": _("Accounting"),
    "metrology": _("Metrology"),
    "setup": _("Set-up"),
}


@dataclass(frozen=True)
class MenuItem:
    section: str
    label: Text
    url_name: str
    order: int = 50
    roles: tuple[str, ...] = EVERYONE


@dataclass(frozen=True)
class Link:
    """A piece of waiting work, an alert, a search hit or a button. `tone` is plain, warning or danger.

    The label and the note are shown as their `str`.
    """

    label: object
    url: str
    note: object = ""
    tone: str = "plain"
    primary: bool = False


@dataclass(frozen=True)
class ChecklistStep:
    order: int
    label: Text
    url_name: str
    role: str
    is_done: Callable[[Site], bool]
    # The first act can be issued without it.
    optional: bool = False


def any_at_site(model: type[Model], **conditions: object) -> Callable[[Site], bool]:
    return lambda site: model._default_manager.filter(site=site, **conditions).exists()


class AlertProvider(Protocol):
    def __call__(self, site: Site, tank: Tank | None = None) -> Iterable[tuple[int, Link]]:
        """With `tank`, only its own."""


class Providers(Generic[Provider]):
    def __init__(self) -> None:
        self._entries: list[tuple[int, tuple[str, ...], Provider]] = []

    def register(self, *roles: str, order: int = 50) -> Callable[[Provider], Provider]:
        """The provider is asked only for people with one of `roles`; for everyone if none is given."""

        def add(provider: Provider) -> Provider:
            self._entries.append((order, roles or EVERYONE, provider))
            self._entries.sort(key=lambda entry: entry[0])
            return provider

        return add

    def for_roles(self, held: Iterable[str]) -> list[Provider]:
        return [provider for _order, roles, provider in self._entries if set(held) & set(roles)]


menu: list[MenuItem] = []
checklist: list[ChecklistStep] = []
# What waits for this person.
work: Providers[Callable[[User, Site], Iterable[Link]]] = Providers()
search: Providers[Callable[[Site, str], Iterable[Link]]] = Providers()
# Rendered HTML, or "" for nothing.
home_panels: Providers[Callable[[HttpRequest, Site], str]] = Providers()
# The three tabs of a tank's page: stock and movements, quality, and its table and verification.
tank_panels: Providers[Callable[[HttpRequest, Tank], str]] = Providers()
tank_quality_panels: Providers[Callable[[HttpRequest, Tank], str]] = Providers()
tank_metrology_panels: Providers[Callable[[HttpRequest, Tank], str]] = Providers()
# For a record's page, such as an act's or a sample's: the provider returns "" for records that are not its concern.
record_panels: Providers[Callable[[HttpRequest, Any], str]] = Providers()
tank_actions: Providers[Callable[[Tank], Iterable[Link]]] = Providers()
# For all of a site's tanks at once, in a fixed number of queries: (tank id, alert) and (tank id, HTML for its card).
tank_alerts: Providers[AlertProvider] = Providers()
tank_card_lines: Providers[Callable[[Site], Iterable[tuple[int, str]]]] = Providers()

"""What the navigation bar needs on every page. All of it is lazy: a fragment that shows none pays nothing."""

from functools import partial

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from farm import access, checklist, registry
from farm.models import Site, User
from farm.registry import Text
from farm.selectors import sites_open_to


def _menu(roles: set[str]) -> list[tuple[Text, list[registry.MenuItem]]]:
    items = sorted((item for item in registry.menu if roles & set(item.roles)), key=lambda item: item.order)
    sections = [(label, [item for item in items if item.section == name]) for name, label in registry.SECTIONS.items()]
    return [section for section in sections if section[1]]


def navigation(request: HttpRequest) -> dict[str, object]:
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {"demo": settings.DEMO}
    site: Site | None = getattr(request, "site", None)
    roles = access.roles_of(user, site or request.session.get("site"))
    return {
        "demo": settings.DEMO,
        "site": site,
        "roles": roles,
        "sites": partial(sites_open_to, user),
        "menu": partial(_menu, roles),
        "next_step": partial(checklist.next_step, site, roles),
        "unread": SimpleLazyObject(lambda: user.notifications.filter(read_at=None).count()),
    }

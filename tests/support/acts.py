"""Acts for tests."""

from inventory.acts import readiness, services
from inventory.operations.models import Movement
from tests.support.browser import log_in, submit


def issue(depot, *movements, **details):
    """Dated the day that the last movement ended. The manager gives any reason that is needed."""
    movements = list(Movement.objects.filter(pk__in=[movement.pk for movement in movements]))
    justify_all(depot, movements)
    details.setdefault("issued_on", depot.site.local_date(max(movement.ended_at for movement in movements)))
    return services.issue_act(depot.accountant, movements, **details)


def correct(depot, act, reason="A reading was mistyped", **details):
    justify_all(depot, Movement.objects.filter(claim__act=act))
    return services.correct_act(depot.accountant, act, reason, **details)


def justify_all(depot, movements):
    for movement in movements:
        if movement.status == "ready" and readiness.lacks_reason(movement):
            services.justify(depot.manager, movement, "Agreed with the other party")


def squeezed(text):
    """Without spaces, so that neither groups of digits nor line breaks get in a comparison's way."""
    return "".join(text.replace("\u200b", "").split())


def downloaded(page, link):
    """The file behind a link of the page in Chromium."""
    with page.expect_download() as download:
        page.locator("main").get_by_role("link", name=link, exact=True).click()
    return download.value.path().read_bytes()


def follow(page, link):
    with page.expect_navigation():
        page.locator("main").get_by_role("link", name=link).first.click()


def issue_in_browser(page, accountant, **typed):
    """From the accountant's waiting work to the page of the act."""
    log_in(page, accountant)
    follow(page, "Operations waiting for an act")
    with page.expect_navigation():
        page.get_by_role("button", name="Prepare the act").click()
    submit(page, **typed)

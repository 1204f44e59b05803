"""Logging a gauging on its page, in Chromium or with the test client."""

from datetime import datetime
from urllib.parse import urlencode

from tests.support.browser import fill

METHODS = {"level_by": "dip", "temperature_by": "one", "density_by": "meter"}
_BOTH = {"water": [1030, 1031], "temperature": 12, "density": "856,0", "density_at": 12, "roof_gap": 650}
# РМГ 86, Appendix Б: before and after the delivery.
APPENDIX_B = [
    {"base_height": [20629], "level": [14023, 14025, 14021, 14022], **_BOTH},
    {"level": [2180, 2180], **_BOTH},
]


def form_values(**values):
    """By field name. `level`, `water` and `base_height` take lists, and `ullage` a list of (upper, lower)."""
    flat = {name: values.pop(name) for name in ("taken_at", *METHODS) if name in values}
    for name, value in values.items():
        if name == "ullage":
            flat |= {
                f"{end}_{n}": mm
                for n, pair in enumerate(value, 1)
                for end, mm in zip(("upper", "lower"), pair, strict=True)
            }
        elif name in ("level", "water", "base_height"):
            flat |= {f"{name}_{n}": mm for n, mm in enumerate(value if isinstance(value, list) else [value] * 2, 1)}
        else:
            flat[name] = getattr(value, "pk", value)
    if isinstance(flat.get("taken_at"), datetime):
        flat["taken_at"] = f"{flat['taken_at']:%Y-%m-%dT%H:%M}"
    return flat


def type_readings(page, **values):
    """Fills the open form and waits for its preview."""
    for name, value in form_values(**values).items():
        fill(page, **{name: value})
        page.locator(f"main [name='{name}']").blur()
    page.wait_for_selector("#gauging-form:not(.stale) #preview:not(.htmx-request)")


def sign(page):
    """Presses the form's button, confirming the readings if they are questioned."""
    for _attempt in range(2):
        if page.locator("[name=confirmed]").count():
            page.check("[name=confirmed]")
        with page.expect_navigation():
            page.locator("#gauging-form button.btn-primary").click()
        if not page.locator("[name=confirmed].is-invalid").count():
            break
    assert not page.locator("#gauging-form .field-error, #gauging-form [role=alert]").count(), page.inner_text("main")


def log_gauging(page, tank=None, *, next_url=None, **values):
    """Opens the form for `tank` (a record or an id; None if the form is open already), fills it and signs."""
    if tank is not None:
        query = {"tank": getattr(tank, "pk", tank)} | ({"next": next_url} if next_url else {})
        page.goto(f"/gaugings/add/?{urlencode(query)}")
    type_readings(page, **values)
    sign(page)


def posted(**values):
    """A POST body for the test client: a dip at 20 °C and 850 kg/m³, confirmed, unless `values` say otherwise."""
    usual = {"temperature": 20, "density": 850, "density_at": 20, "confirmed": "on"}
    return form_values(**METHODS | usual | values)

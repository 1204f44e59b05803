from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import Instrument, InstrumentVerification
from farm import registry
from farm.filters import text_matches
from farm.models import Role, Site
from farm.registry import ChecklistStep, Link, MenuItem

registry.menu.append(MenuItem("metrology", _("Instruments"), "instruments:register", 40))
registry.checklist.append(
    ChecklistStep(
        45,
        _("Register the instruments and their verifications"),
        "instruments:register",
        Role.METROLOGIST,
        registry.any_at_site(InstrumentVerification),
        optional=True,
    )
)


@registry.search.register(order=60)
def find_instruments(site: Site, text: str) -> Iterator[Link]:
    kinds = [kind for kind, label in Instrument.Kind.choices if len(text) > 2 and text.casefold() in label.casefold()]
    matches = text_matches(text, "serial", "model_name", "type_number", "verifications__certificate")
    instruments = Instrument.objects.filter(site=site)
    for instrument in (instruments.filter(matches) | instruments.filter(kind__in=kinds)).distinct()[:20]:
        yield Link(instrument, instrument.get_absolute_url(), instrument.type_number)

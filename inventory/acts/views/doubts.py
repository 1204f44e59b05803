"""Every gauging that relied on an instrument which then failed its verification."""

import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import Instrument
from common.tables import NumberColumn, Table, TimeColumn
from farm.pages import ListPage
from farm.registry import Link
from inventory.acts import traces
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement


def _movements(gauging: Gauging) -> list[Movement]:
    return [each for each in (*gauging.closes.all(), *gauging.opens.all()) if not each.is_cancelled]


class DoubtfulGaugingTable(Table):
    taken_at = TimeColumn(linkify=lambda record: record.get_absolute_url())
    tank = tables.Column(order_by="tank__name")
    level_mm = NumberColumn(_("Level, mm"), "result__level_mm")
    gross_t = NumberColumn(_("Gross mass, t"), "result__gross_t")
    operator_name = tables.Column()
    operations = tables.Column(_("Operations"), empty_values=(), orderable=False)
    acts = tables.Column(_("Acceptance-delivery acts"), empty_values=(), orderable=False)

    def render_operations(self, record: Gauging) -> str:
        return ", ".join(str(each.operation) for each in _movements(record))

    def render_acts(self, record: Gauging) -> str:
        return ", ".join(str(each.claim.act) for each in _movements(record) if hasattr(each, "claim"))


class DoubtfulGaugings(ListPage):
    model = Instrument
    table_class = DoubtfulGaugingTable
    empty_text = _("No gauging relied on this instrument between a good verification and a failed one.")

    def get_title(self) -> str:
        return _("Gaugings in doubt: %(instrument)s") % {"instrument": self.object}

    def get_context(self) -> dict[str, object]:
        return {"parent": Link(str(self.object), self.object.get_absolute_url())}

    def get_queryset(self) -> QuerySet[Gauging]:
        related = [f"{end}__{name}" for end in ("opens", "closes") for name in ("operation", "claim__act")]
        return traces.of_instrument(self.object).gaugings.prefetch_related(*related)

"""Products, tanks, counterparties and contracts."""

from collections.abc import Iterator
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.forms import ReasonForm
from common.tables import NumberColumn, Table, TimeColumn
from farm import filters, forms, product_changes, registry, services
from farm.access import ADMINISTRATOR, roles_of
from farm.models import Contract, Counterparty, Product, ProductChange, Role, Tank
from farm.pages import ActionPage, DetailPage, EditPage, ListPage, edit_link
from farm.registry import Link, Text

TANK_TABS = [
    ("stock", _("Stock and movements"), registry.tank_panels, {Role.OPERATOR, Role.ACCOUNTANT, Role.MANAGER}),
    ("quality", _("Quality"), registry.tank_quality_panels, {Role.LABORATORY}),
    ("metrology", _("Table and verification"), registry.tank_metrology_panels, {Role.METROLOGIST}),
]


class SetUpList(ListPage):
    """A list that everyone reads and the administrator edits."""

    add: tuple[Text, str]

    def get_actions(self) -> Iterator[Link]:
        if self.can(ADMINISTRATOR):
            yield Link(self.add[0], reverse(self.add[1]), primary=True)


class NameFilter(filters.FilterSet):
    search = filters.SearchFilter("name")


class ProductTable(Table):
    name = tables.Column(linkify=edit_link("farm:product_edit"))
    group = tables.Column()
    grade = tables.Column()


class ProductList(SetUpList):
    model = Product
    table_class = ProductTable
    filterset_class = NameFilter
    title = _("Products")
    add = (_("Add a product"), "farm:product_add")
    empty_text = _("No products yet. The administrator adds what the tanks hold, such as crude oil or mazut 100.")


class ProductEdit(EditPage):
    model = Product
    form_class = forms.ProductForm
    add_title = _("New product")
    parent = (_("Products"), "farm:products")


class TankTable(Table):
    name = tables.Column(linkify=True)
    kind = tables.Column()
    product = tables.Column(order_by="product__name")
    nominal_m3 = NumberColumn()
    in_service = tables.BooleanColumn(yesno="✓,—")


class TankFilter(NameFilter):
    product = filters.RecordFilter(Product)


class TankList(SetUpList):
    model = Tank
    table_class = TankTable
    filterset_class = TankFilter
    title = _("Tanks")
    add = (_("Add a tank"), "farm:tank_add")
    empty_text = _("No tanks yet. The administrator adds them here.")

    def get_queryset(self) -> QuerySet[Tank]:
        return super().get_queryset().select_related("product")


class TankEdit(EditPage):
    model = Tank
    form_class = forms.TankForm
    add_title = _("New tank")
    parent = (_("Tanks"), "farm:tanks")

    def save(self, record: Tank, values: dict[str, Any], version: int | None) -> Tank:
        return services.save_tank(self.user, self.site, record, values, version)


class TankDetail(DetailPage):
    model = Tank
    parent = (_("Tanks"), "farm:tanks")
    template_name = "farm/tank.html"
    facts = ("kind", "product", "nominal_m3", "wall_expansion_ppm", "in_service")

    def get_title(self) -> str:
        return _("Tank %(name)s") % {"name": self.object}

    def get_actions(self) -> Iterator[Link]:
        for provider in registry.tank_actions.for_roles(roles_of(self.user, self.site)):
            yield from provider(self.object)
        if self.can(ADMINISTRATOR):
            yield Link(_("Edit"), reverse("farm:tank_edit", args=[self.object.pk]))

    def get_panels(self) -> list[str]:
        return []

    def _tabs(self) -> list[dict[str, Any]]:
        """Those that have something to show. A person lands on the first tab that belongs to a role of theirs."""
        roles = roles_of(self.user, self.site)
        tabs = []
        for key, label, providers, owners in TANK_TABS:
            panels = [provider(self.request, self.object) for provider in providers.for_roles(roles)]
            if any(panels):
                tabs.append({"key": key, "label": label, "panels": panels, "mine": bool(roles & owners)})
        max(tabs, key=lambda tab: bool(tab["mine"]))["active"] = True
        return tabs

    def get_context(self) -> dict[str, object]:
        providers = registry.tank_alerts.for_roles(roles_of(self.user, self.site))
        alerts = [alert for provider in providers for _pk, alert in provider(self.site, self.object)]
        changes = self.object.product_changes.select_related("previous", "product").reverse()[:5]
        history = {"product_changes": changes, "may_withdraw": self.can(ADMINISTRATOR)}
        return super().get_context() | history | {"alerts": alerts, "tabs": self._tabs()}


class WithdrawProductChange(ActionPage):
    model = ProductChange
    parent = (_("Tanks"), "farm:tanks")
    roles = (ADMINISTRATOR,)
    form_class = ReasonForm
    intro = _("The tank goes back to its previous product, as if the change had never been entered.")
    submit_label = _("Withdraw the change")

    def submit(self, form: ReasonForm) -> Tank:
        return product_changes.withdraw_product_change(self.user, self.object, form.cleaned_data["reason"])


class CounterpartyTable(Table):
    name = tables.Column(linkify=edit_link("farm:counterparty_edit"))
    tax_number = tables.Column()
    address = tables.Column()
    representative = tables.Column()
    power_of_attorney = tables.Column()


class CounterpartyList(SetUpList):
    model = Counterparty
    table_class = CounterpartyTable
    filterset_class = NameFilter
    title = _("Counterparties")
    add = (_("Add a counterparty"), "farm:counterparty_add")
    empty_text = _("No counterparties yet. The administrator adds suppliers and buyers, then their contracts.")


class CounterpartyEdit(EditPage):
    model = Counterparty
    form_class = forms.CounterpartyForm
    add_title = _("New counterparty")
    parent = (_("Counterparties"), "farm:counterparties")


class CounterpartyAdd(CounterpartyEdit):
    form_class = forms.NewCounterpartyForm

    def get_actions(self) -> Iterator[Link]:
        if Counterparty.objects.filter(site=self.site).exists():
            yield Link(_("A contract with an existing one"), reverse("farm:contract_add"))

    def submit(self, form: forms.NewCounterpartyForm) -> Counterparty:
        saved = services.add_counterparty(self.user, self.site, form.cleaned_data, form.contract)
        return self.saved(saved)


class ContractTable(Table):
    number = tables.Column(linkify=edit_link("farm:contract_edit"))
    counterparty = tables.Column(order_by="counterparty__name")
    signed_on = TimeColumn()
    valid_until = TimeColumn()


class ContractFilter(filters.FilterSet):
    search = filters.SearchFilter("number", "counterparty__name")


class ContractList(SetUpList):
    model = Contract
    table_class = ContractTable
    filterset_class = ContractFilter
    title = _("Contracts")
    add = (_("Add a contract"), "farm:contract_add")
    empty_text = _("No contracts yet. An act names the contract under which the oil changes hands.")

    def get_queryset(self) -> QuerySet[Contract]:
        return super().get_queryset().select_related("counterparty")


class ContractEdit(EditPage):
    model = Contract
    form_class = forms.ContractForm
    add_title = _("New contract")
    parent = (_("Contracts"), "farm:contracts")

    def get_actions(self) -> Iterator[Link]:
        if not Counterparty.objects.filter(site=self.site).exists():
            yield Link(_("Add a counterparty first"), reverse("farm:counterparty_add"), primary=True)

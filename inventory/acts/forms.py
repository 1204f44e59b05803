from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms import DateField, Form, TextField
from inventory.acts import parties


def _organisation() -> forms.CharField:
    return forms.CharField(label=_("Organisation"), max_length=parties.MAX_LENGTH)


def _optional(label: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=parties.MAX_LENGTH, required=False)


class PartiesForm(Form):
    consignor = _organisation()
    consignor_representative = _optional(_("Representative"))
    consignor_attorney = _optional(_("Power of attorney"))
    consignee = _organisation()
    consignee_representative = _optional(_("Representative"))
    consignee_attorney = _optional(_("Power of attorney"))
    issued_on = DateField(label=_("Date of the act"))

    layout = (
        (_("Consignor: hands the product over"), parties.FIELDS[:3]),
        (_("Consignee: takes the product"), parties.FIELDS[3:]),
    )

    def details(self) -> dict[str, Any]:
        """As the services take them."""
        values = dict(self.cleaned_data)
        return {"parties": {name: values.pop(name) for name in parties.FIELDS}, **values}


class IssueForm(PartiesForm):
    note = TextField(label=_("Note to print"), required=False)


class CorrectionForm(PartiesForm):
    reason = TextField(label=_("Reason"))


class JustificationForm(Form):
    reason = TextField(label=_("The site manager's reason"))


class DiscrepancyForm(Form):
    issued_on = DateField(label=_("Date of the act"))

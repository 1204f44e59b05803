"""The printed act of a discrepancy with the waybill."""

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.utils.translation import gettext as _

from common import files, pdf
from common.numbers import show
from inventory.operations import comparisons, details, results
from inventory.operations.figures import METHOD_NAMES, worded_finding
from inventory.operations.models import Movement, Operation
from inventory.operations.words import mass_in_words


def _render(movement: Movement, found: comparisons.Comparison) -> bytes:
    operation, site = movement.operation, movement.site
    contract, basis = operation.contract, "нетто" if operation.waybill_is_net else "брутто"
    error_pct = movement.figures["net_error_pct" if operation.waybill_is_net else "gross_error_pct"]
    outcome = "Недостача" if found.verdict == "shortage" else "Излишек"
    times = [gauging.taken_at.astimezone(site.zone) for gauging, _result in results.ends_of(movement)]
    rows = [("Время замера", [f"{time:%d.%m.%Y %H:%M}" for time in times])]
    rows += [(label, list(map(show, values))) for label, values in details.gauging_rows(movement)]
    facts = [
        ("Пункт приема", ", ".join(filter(None, [site.name, site.address]))),
        ("Грузополучатель", site.organisation),
        ("Грузоотправитель", contract and contract.counterparty.name),
        ("Договор", contract and f"№ {contract.number} от {contract.signed_on:%d.%m.%Y}"),
        ("Накладная", operation.waybill_number),
        ("Продукт", movement.product.name),
        ("Резервуар", movement.tank.name),
        ("Паспорт качества", movement.analysis and f"№ {movement.analysis.passport_number}"),
        ("Методика измерений", METHOD_NAMES[movement.tank.method]),
    ]
    data = {
        "title": f"Акт о расхождении по массе при приемке № {operation.number}",
        "date": f"{times[-1]:%d.%m.%Y}",
        "facts": [pair for pair in facts if pair[1]],
        "gaugings": [[label, *values] for label, values in rows],
        "comparison": [
            (f"Масса {basis} по накладной, т", show(found.sent_t, 3)),
            (f"Масса {basis} по измерениям, т", show(found.received_t, 3)),
            ("Расхождение, т", show(found.difference_t, 3)),
            ("Погрешность измерений, %", f"±{show(error_pct, 3)}"),
            ("Допустимое расхождение, т", f"±{show(found.allowance_t, 3)}"),
            (f"{outcome} сверх допустимого расхождения, т", show(found.beyond_allowance_t, 3)),
        ],
        "conclusion": f"{outcome} сверх допустимого расхождения: {mass_in_words(found.beyond_allowance_t)}.",
        "remarks": list(map(worded_finding, results.findings_of(movement))),
        "operator": operation.closed_by.full_name if operation.closed_by else "",
        "representative": contract.counterparty.representative if contract else "",
    }
    return pdf.render("inventory/operations/print/discrepancy.typ", data)


def download(operation: Operation) -> HttpResponse:
    movement = results.with_inputs(operation.movements.order_by("pk"))[0]
    found = comparisons.against_waybill(movement)
    if not found or not found.beyond_allowance_t:
        raise ValidationError(_("A discrepancy act is printed only when the difference exceeds the allowance."))
    with pdf.in_russian():
        return files.download(f"discrepancy-{operation.number}.pdf", _render(movement, found), files.PDF)

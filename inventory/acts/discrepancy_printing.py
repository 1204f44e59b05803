"""The discrepancy act as a PDF."""

from common import pdf
from common.numbers import show
from inventory.acts.form_rows import cell_text, gauging_rows, instruments_of, tank_rows
from inventory.acts.models import ActLine, DiscrepancyAct
from inventory.acts.printing import remarks_of
from inventory.operations.figures import substance_of
from inventory.operations.words import mass_in_words


def _facts(line: ActLine) -> list[tuple[str, str]]:
    movement = line.movement
    site = movement.site
    contract = movement.operation.contract
    facts = [
        ("Пункт приема", ", ".join(filter(None, [site.name, site.address]))),
        ("Грузополучатель", site.organisation),
        ("Грузоотправитель", contract and contract.counterparty.name),
        ("Договор", contract and f"№ {contract.number} от {contract.signed_on:%d.%m.%Y}"),
        ("Продукт", movement.product.name),
        ("Операция", f"№ {line.facts['operation']}"),
        *((row.label, cell_text(row.cells[0][0])) for row in tank_rows([line])),
        ("Паспорт качества", line.facts["passport"] and f"№ {line.facts['passport']}"),
        (
            "Методика измерений",
            f"{line.method.full_title}; версия расчета {line.result['method_version']}",
        ),
    ]
    return [(label, value) for label, value in facts if value]


def render(act: DiscrepancyAct, line: ActLine) -> bytes:
    """Without a number it is marked as a draft."""
    found = act.comparison
    operation = line.movement.operation
    basis = "нетто" if act.is_net else "брутто"
    error_pct = line.result["transfer"]["net_error_pct" if act.is_net else "gross_error_pct"]
    outcome = "Недостача" if found.verdict == "shortage" else "Излишек"
    with pdf.in_russian():
        rows = gauging_rows(substance_of(line.movement.product), [line])
        data = {
            "title": f"Акт о расхождении по массе при приемке № {act.number or '____'}",
            "draft": not act.number,
            "date": cell_text(act.issued_on),
            "facts": _facts(line),
            "gaugings": [[row.label, *map(cell_text, row.cells[0])] for row in rows],
            "comparison": [
                (f"Масса {basis} по накладной, т", show(found.sent_t, 3)),
                (f"Масса {basis} по измерениям, т", show(found.received_t, 3)),
                ("Расхождение, т", show(found.difference_t, 3)),
                ("Погрешность измерений, %", f"±{show(error_pct, 3)}"),
                ("Допустимое расхождение, т", f"±{show(found.allowance_t, 3)}"),
                (f"{outcome} сверх допустимого расхождения, т", show(found.beyond_allowance_t, 3)),
            ],
            "conclusion": f"{outcome} сверх допустимого расхождения: {mass_in_words(found.beyond_allowance_t)}.",
            "instruments": instruments_of([line]),
            "remarks": remarks_of([line]),
            "operator": operation.closed_by.full_name if operation.closed_by else "",
            "representative": operation.contract.counterparty.representative if operation.contract else "",
        }
    return pdf.render("inventory/acts/print/discrepancy.typ", data)

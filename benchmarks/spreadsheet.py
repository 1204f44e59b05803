"""A farm's journal as a workbook with formulas, and the time that LibreOffice Calc takes over it.

The formulas do less than the product does: they check nothing, correct for no roof, and give no budget or findings.
"""

import csv
import subprocess
from collections.abc import Callable
from pathlib import Path

# The cells A to H hold the table's column, two level readings, water, t, density, its t, and the product's constant.
_CTL = "EXP(-H{n}/{d}^2*({t}-15)*(1+0.8*H{n}/{d}^2*({t}-15)))"
_VOLUME = "INDEX(tables,INT({h}/10)+1,A{n})*(1-MOD({h},10)/10)+INDEX(tables,INT({h}/10)+2,A{n})*MOD({h},10)/10"


def _formulas(n: int) -> list[str]:
    return [
        f"=ROUND(AVERAGE(B{n}:C{n}),0)",
        f"=ROUND({_VOLUME.format(h=f'I{n}', n=n)},3)",
        f"=ROUND({_VOLUME.format(h=f'D{n}', n=n)},3)",
        *(f"=F{n}/{_CTL.format(d=f'{before}{n}', t=f'G{n}', n=n)}" for before in "FLM"),
        f"=ROUND(N{n}*{_CTL.format(d=f'N{n}', t=f'E{n}', n=n)},1)",
        f"=ROUND((J{n}-K{n})*(1+0.0000375*(E{n}-20)),3)",
        f"=ROUND(P{n}*O{n}/1000,3)",
        f"=ROUND(1.1*SQRT(0.1^2+(300/I{n})^2+(50/F{n})^2+2*(20*H{n}/N{n}^2)^2+0.05^2),3)",
    ]


def write_journal(path: str) -> float:
    """Returns the sum of the stored masses, for the workbook's own sum to be checked against."""
    import xlsxwriter

    from calibration.tables.models import CalibrationTable
    from inventory.gaugings.models import Gauging
    from metrology.density import beta15

    book = xlsxwriter.Workbook(path, {"constant_memory": True})
    total_t = 0.0
    summary, journal, volumes = (book.add_worksheet(name) for name in ("Sum", "Journal", "Tables"))
    tables = dict(CalibrationTable.objects.order_by("number").values_list("tank", "rows"))
    height = max(map(len, tables.values()))
    columns = {tank: column for column, tank in enumerate(tables, 1)}
    for row in range(height):
        volumes.write_row(row, 0, [rows[row][1] if row < len(rows) else None for rows in tables.values()])
    book.define_name("tables", f"=Tables!{xlsxwriter.utility.xl_range_abs(0, 0, height, len(tables) - 1)}")
    stored = Gauging.objects.filter(result__gross_t__isnull=False)
    stored_rows = stored.values_list("tank", "readings", "product__group", "result__figures").iterator()
    for row, (tank, readings, group, figures) in enumerate(stored_rows):
        density = readings.get("density") or {"kg_m3": figures["density20_kg_m3"], "at_c": 20}
        density15_kg_m3 = figures["density15_kg_m3"]
        assert density15_kg_m3 and figures["gross_t"] is not None
        constant = round(float(beta15(density15_kg_m3, group)) * density15_kg_m3**2, 4)
        typed = [*readings["level"]["readings_mm"], figures["water_mm"], readings["temperature_c"]]
        journal.write_row(row, 0, [columns[tank], *typed, density["kg_m3"], density["at_c"], constant])
        for column, formula in enumerate(_formulas(row + 1), 8):
            journal.write_formula(row, column, formula, None, "")
        total_t += figures["gross_t"]
    summary.write_formula(0, 0, "=SUM(Journal!Q:Q)", None, "")
    summary.write_formula(0, 1, "=SUM(Journal!R:R)", None, "")
    book.close()
    return total_t


def calc_seconds(workbook: Path, total_t: float, clock: Callable[[], float]) -> float:
    """Opening and recalculating. Only the sheet with the two sums is written out."""
    profile = f"-env:UserInstallation={(workbook.parent / 'libreoffice').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "csv", "--outdir", str(workbook.parent), str(workbook)]
    (sums := workbook.with_suffix(".csv")).unlink(missing_ok=True)
    started = clock()
    subprocess.run(command, check=True, capture_output=True, timeout=900)
    seconds = clock() - started
    found_t = float(next(csv.reader(sums.read_text().splitlines()))[0])
    assert abs(found_t / total_t - 1) < 0.001, f"the workbook comes to {found_t} t, and the farm to {total_t} t"
    return seconds

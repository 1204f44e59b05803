from decimal import Decimal
from io import BytesIO

from pypdf import PdfReader

from farm.models import Product
from tests.support.acts import issue, squeezed
from tests.support.ledger import hour, move, sample
from tests.support.needs import pdf_text


def test_the_act_has_every_prescribed_figure(depot, tank):
    receipt = move(depot, tank, 2000, 10000, pumping_ended_at=hour(5.5))
    parties = {"consignor_representative": "Иванов И. И.", "consignor_attorney": "№ 12 от 09.01.2025"}
    printed = squeezed(pdf_text(bytes(issue(depot, receipt, parties=parties).pdf.content)))
    for expected in [
        "Акт приема-сдачи нефти № 1/2025 от 10.03.2025",
        "Договор: № 7 от 01.01.2020",
        "Грузоотправитель (сдал): Depot customer",
        "Иванов И. И., доверенность № 12 от 09.01.2025",
        "Дата 10.03.2025 Смена 1 Резервуар Р-1",
        "Уровень нефти, мм 2000 10000 Уровень подтоварной воды, мм не изм. не изм.",
        "2000,000 10000,000 Температура, °C 20,0 20,0",
        "850,0 850,0",
        f"Масса брутто, т 6800,000 Номер паспорта качества {receipt.analysis.passport_number}",
        "0,3500 в том числе вода, % 0,3000",
        "хлористые соли, % 0,0200 в том числе механические примеси, % 0,0300",
        "Масса балласта, т 23,800 Масса нетто, т 6776,200",
        "шесть тысяч семьсот семьдесят шесть тонн двести килограммов",
        "30 мин",
    ]:
        assert squeezed(expected) in printed


def test_many_operations_run_onto_further_sheets_and_the_totals_stay_with_the_signatures(depot):
    diesel = depot.save(Product, name="Diesel", group="fuel_oil")
    movements = []
    for number in range(1, 10):
        tank = depot.add_tank(f"Т-{number}", product=diesel)
        sample(depot, tank, hour(6), salts_pct=None)
        movements.append(move(depot, tank, 2000, 10000, tested=False))
    act = issue(depot, *movements)
    sheets = [squeezed(sheet.extract_text()) for sheet in PdfReader(BytesIO(act.pdf.content)).pages]
    assert act.net_t == 9 * Decimal("6777.56") and len(sheets) > 1 and "нефтепродукта" in sheets[0]
    assert all(f"Т-{number}" in "".join(sheets) for number in range(1, 10)) and "соли" not in "".join(sheets)
    assert "60998,040" in sheets[-1] and "Принял" in sheets[-1]

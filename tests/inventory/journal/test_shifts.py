from inventory.gaugings import services
from inventory.gaugings.models import Shift
from tests.support.ledger import START, dip, hour, move
from tests.support.needs import pdf_text


def test_a_shift_is_opened_handed_over_and_printed_as_it_was(depot, other_depot, web, api, time_machine):
    time_machine.move_to(START)
    tank, client = depot.add_tank(), web(depot.operator)
    depot.add_tank("Р-2")
    client.post("/shifts/open/")
    shift = Shift.objects.get()
    assert client.get("/shifts/open/").url == shift.get_absolute_url()

    time_machine.move_to(hour(13))
    movement = move(depot, tank, 1000, 5000)
    assert "its time is up" in client.get("/").text
    hand_over = f"/shifts/{shift.pk}/hand-over/"
    assert client.get(hand_over).text.count("not on this shift") == 1
    assert web(depot.accountant).post(hand_over).status_code == 403
    client.post(hand_over, {"handed_to": depot.operator.pk, "note": "Valve 3 *drips*"})
    assert "Valve 3 *drips*" in client.get("/shifts/open/").text
    assert "Valve 3 *drips*" in client.get("/shifts/").text

    services.correct_gauging(depot.operator, movement.closing, dip(6000), "Misread")
    assert "4\u00a0250.000" in client.get(shift.get_absolute_url()).text
    text = pdf_text(client.get(f"/shifts/{shift.pk}/pdf/").content)
    for words in ("Смена 1 от 10.03.2025", "4 250,000", "Valve 3 *drips*", movement.operation.number):
        assert words in text
    assert api(depot.auditor).get(f"/api/v1/shifts/{shift.pk}/pdf/").content.startswith(b"%PDF")
    assert web(other_depot.operator).get(f"/shifts/{shift.pk}/pdf/").status_code == 404

"""A level of N mm is 0.85·N t by the first table and 0.8585·N t by one that is 1 % larger. Ballast is 0.35 %."""

from datetime import date
from decimal import Decimal as D

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from calibration.tables import services as tables
from common import audit
from common.models import Notification
from common.spreadsheets import read_grids
from farm.models import Site
from inventory.acts.models import Act
from inventory.acts.selectors import disagreements
from inventory.acts.verifying import verify_act
from inventory.corrections import passes, previews, selectors, services, tasks
from inventory.corrections.models import Recalculation
from inventory.corrections.selectors import before_closing
from inventory.gaugings.models import Gauging
from inventory.gaugings.services import correct_gauging
from inventory.operations.models import Movement
from inventory.operations.results import is_outdated
from inventory.operations.services import open_operation
from labs import services as labs
from tests.support.acts import issue, squeezed
from tests.support.labs import results_of, retest
from tests.support.ledger import dip, gauge, hour, move, sample

LARGER = [[0, 0], [12000, 12120]]
MARCH = date(2025, 3, 1)


@pytest.fixture
def tank(depot):
    return depot.add_tank()


@pytest.fixture
def receipt(depot, tank):
    """6800 t gross, 6776.2 t net."""
    return move(depot, tank, 2000, 10000)


def latest():
    return Recalculation.objects.latest("pk")


def confirm(depot, recalculation=None):
    recalculation = recalculation or latest()
    services.confirm(depot.accountant, recalculation, recalculation.preview)
    return Recalculation.objects.get(pk=recalculation.pk)


def masses(movement):
    return Movement.objects.values_list("gross_t", "net_t").get(pk=movement.pk)


def close_until(depot, moment):
    Site.objects.filter(pk=depot.site.pk).update(closed_until=moment)


def test_a_retest_waits_for_the_accountant_and_leaves_the_act_as_issued(depot, receipt, web):
    act = issue(depot, receipt)
    retest(depot, receipt.analysis.sample, water_mass_pct="0.4")

    (change,) = selectors.effect_of(latest()).acts
    assert (change.act, change.net_t, change.net_difference_t) == (act, D("6769.4"), D("-6.8"))
    assert not change.differed_before
    assert masses(receipt) == (6800, D("6776.2")) and not disagreements(depot.site)
    assert latest().get_absolute_url() in web(depot.accountant).get("/").text
    assert latest().get_absolute_url() in web(depot.auditor).get(act.get_absolute_url()).text
    assert Notification.objects.filter(user=depot.accountant, url=latest().get_absolute_url()).count() == 1

    assert confirm(depot).state == "done"
    assert masses(receipt) == (6800, D("6769.4"))
    assert Act.objects.get().net_t == D("6776.2") and not verify_act(act)
    assert [each.net_difference_t for each in disagreements(depot.site)] == [D("-6.8")]
    entry = audit.history(receipt.operation).get(action="recalculated")
    assert (entry.user, entry.changes) == (depot.accountant, {"net_t": ["6776.200", "6769.400"]})
    assert f"/{act.pk}/correct/" in web(depot.accountant).get(latest().get_absolute_url()).text


def test_a_draft_retest_shows_its_tonnes_and_changes_nothing(depot, receipt, web, api):
    issue(depot, receipt)
    tested = receipt.analysis.sample
    draft = labs.record_results(depot.laboratory, tested, results_of(water_mass_pct="0.4"), reason="Arbitration")

    page = web(depot.laboratory).get(f"/lab/passports/{draft.pk}/approve/")
    answer = api(depot.laboratory).post("/api/v1/effects/approve-retest/", {"analysis": draft.pk}, format="json")

    assert "6769.400" in squeezed(page.text) and "−6.800" in page.text
    assert D(str(answer.json()["acts"][0]["net_difference_t"])) == D("-6.8")
    tested.refresh_from_db()
    assert tested.current != draft and masses(receipt)[1] == D("6776.2") and not Recalculation.objects.exists()


def test_a_new_density_reaches_the_gauging_and_its_operation(depot, tank):
    opening, closing = gauge(depot, tank, hour(0), 2000), gauge(depot, tank, hour(6), 10000, density=None)
    tested = sample(depot, tank, hour(6), density=(850, 20))
    movement = open_operation(depot.operator, "receipt", [opening], closings=[closing]).movements.get()
    retest(depot, tested, density=(851, 20))

    assert [each.gross_difference_t for each in selectors.effect_of(latest()).gaugings] == [10]
    confirm(depot)
    assert masses(movement)[0] == 6810


def test_a_retest_of_something_else_asks_for_nothing(depot, receipt):
    retest(depot, receipt.analysis.sample, sulphur={"determinations": "0.5"})
    assert not Recalculation.objects.exists()


def test_a_retest_that_is_taken_back_needs_no_confirmation(depot, receipt):
    retest(depot, receipt.analysis.sample, water_mass_pct="0.4")
    retest(depot, receipt.analysis.sample, water_mass_pct="0.3")
    assert Recalculation.objects.get().state == "done" and masses(receipt)[1] == D("6776.2")


def test_a_cancelled_sample_leaves_the_net_mass_waiting(depot, receipt, web):
    tested = receipt.analysis.sample
    assert "will wait for data" in web(depot.laboratory).get(f"/lab/samples/{tested.pk}/cancel/").text
    labs.cancel_sample(depot.laboratory, tested, "Wrong tank")
    assert masses(receipt)[1] == D("6776.2")
    confirm(depot)
    assert masses(receipt) == (6800, None)


@pytest.mark.parametrize("batch", [1, 3, 200])
def test_a_back_dated_table_gives_the_same_figures_in_batches_of_any_size(depot, tank, receipt, monkeypatch, batch):
    monkeypatch.setattr(passes, "BATCH", batch)
    earlier = gauge(depot, tank, hour(-24 * 20), 2000)
    delivery = move(depot, tank, 10000, 3000, hour(24))
    depot.add_table(tank, LARGER, valid_from=MARCH)

    effect = selectors.effect_of(latest())
    assert [each.gross_difference_t for each in effect.gaugings] == [17, 85, 85, D("25.5")]
    assert [each.gross_difference_t for each in effect.movements] == [68, D("59.5")]
    done = confirm(depot)

    assert (done.state, done.done_count, done.total_count) == ("done", 4, 4)
    assert [masses(each)[0] for each in (receipt, delivery)] == [6868, D("6009.5")]
    assert Gauging.objects.get(pk=earlier.pk).result.gross_t == 1700
    assert not is_outdated(Movement.objects.get(pk=receipt.pk))


def test_a_correction_that_starts_later_uncovers_the_days_before_it(depot, tank):
    wrong = depot.add_table(tank, LARGER, valid_from=MARCH)
    receipt = move(depot, tank, 2000, 10000)
    draft = tables.start_correction(depot.metrologist, wrong, "Wrong date")
    assert [each.gross_t for each in previews.of_table(draft, date(2025, 4, 1)).movements] == [6800]

    tables.approve_table(depot.metrologist, draft, valid_from=date(2025, 4, 1))
    assert (latest().since, masses(receipt)[0]) == (MARCH, 6868)
    confirm(depot)
    assert masses(receipt)[0] == 6800


def test_a_table_that_changes_no_mass_is_taken_up_without_asking(depot, tank, receipt):
    table = depot.add_table(tank, valid_from=MARCH, error_pct=D("0.15"))
    assert (latest().state, latest().confirmed_by) == ("done", None)
    assert Gauging.objects.get(pk=receipt.closing_id).result.table == table


def test_a_table_for_the_future_asks_for_nothing(depot, tank, receipt):
    depot.add_table(tank, LARGER, valid_from=date(2025, 4, 1))
    assert not Recalculation.objects.exists()


def test_a_draft_table_is_tried_on_its_page_and_in_a_task(depot, tank, receipt, web, api, monkeypatch):
    issue(depot, receipt)
    draft = tables.create_draft(depot.metrologist, tank, LARGER, valid_from=MARCH)
    assert "+68.000" in web(depot.metrologist).get(draft.get_absolute_url()).text
    monkeypatch.setattr(previews, "MOST_AT_ONCE", 1)
    assert "+68.000" not in web(depot.metrologist).get(draft.get_absolute_url()).text

    page = web(depot.metrologist).post(f"/recalculations/try-table/{draft.pk}/", {"valid_from": MARCH}, follow=True)
    assert "+68.000" in page.text
    with pytest.raises(ValidationError, match="does not wait"):
        confirm(depot)
    sent = {"table": draft.pk, "valid_from": "2025-04-01"}
    trial = api(depot.metrologist).post("/api/v1/recalculations/try-table/", sent, format="json").json()
    assert (trial["state"], trial["total_count"]) == ("done", 0)
    draft.refresh_from_db()
    assert not draft.approved_at and masses(receipt)[0] == 6800 and not disagreements(depot.site)
    tables.discard_draft(depot.metrologist, draft)
    assert not Recalculation.objects.exists()


def test_a_stale_preview_is_refused_and_made_again(depot, tank, receipt, web):
    depot.add_table(tank, LARGER, valid_from=MARCH)
    seen = latest()
    correct_gauging(depot.operator, receipt.closing, dip(11000), "Typo")

    page = web(depot.accountant).post(seen.get_absolute_url(), {"preview": seen.preview})

    assert "has changed since this preview" in page.text
    with pytest.raises(ValidationError, match="has changed since"):
        confirm(depot, seen)
    confirm(depot)
    assert masses(receipt)[0] == D("7726.5")


def test_the_sweep_resumes_after_a_dead_worker_and_no_mixed_mass_is_seen(depot, tank, receipt, monkeypatch):
    monkeypatch.setattr(passes, "BATCH", 1)
    depot.add_table(tank, LARGER, valid_from=MARCH)
    monkeypatch.setattr(services, "enqueue", lambda *args, **kwargs: None)
    confirm(depot)
    passes.step(depot.site, tank.pk)
    assert (latest().state, latest().done_count, masses(receipt)[0]) == ("running", 1, 6800)

    monkeypatch.setattr(tasks, "enqueue", lambda task, pk, slow: task(pk))
    tasks.resume_recalculations()
    tasks.work_through(tank.pk)

    assert (latest().state, masses(receipt)[0]) == ("done", 6868)
    assert audit.history(receipt.operation).filter(action="recalculated").count() == 1


def test_what_nobody_confirmed_is_not_stored(depot, tank, receipt, monkeypatch):
    depot.add_table(tank, LARGER, valid_from=MARCH)
    first = latest()
    with monkeypatch.context() as dead:
        dead.setattr(services, "enqueue", lambda *args, **kwargs: None)
        confirm(depot)
    depot.add_table(tank, [[0, 0], [12000, 12240]], valid_from=MARCH)

    assert {each.state for each in Recalculation.objects.all()} == {"waiting"} and masses(receipt)[0] == 6800
    confirm(depot)
    first.refresh_from_db()
    assert (first.state, masses(receipt)[0]) == ("done", 6936)


def test_a_closed_period_is_left_until_it_is_reopened(depot, tank, receipt, monkeypatch):
    monkeypatch.setattr(tasks, "enqueue", lambda task, pk, slow: task(pk))
    delivery = move(depot, tank, 10000, 3000, hour(24))
    depot.add_table(tank, LARGER, valid_from=MARCH)
    close_until(depot, hour(12))
    with pytest.raises(ValidationError, match="has changed since"):
        confirm(depot)
    tasks.resume_recalculations()

    assert confirm(depot).held_count == 3
    assert [masses(each)[0] for each in (receipt, delivery)] == [6800, D("6009.5")]
    close_until(depot, None)
    tasks.resume_recalculations()
    confirm(depot)
    assert masses(receipt)[0] == 6868


def test_it_stands_in_the_way_of_closing_only_the_period_that_it_changes(depot, tank, receipt):
    def obstacles(end):
        return [each.get_absolute_url() for each in before_closing(depot.site, hour(-48), end)]

    depot.add_table(tank, LARGER, valid_from=MARCH)
    assert obstacles(hour(12)) == [latest().get_absolute_url()] and not obstacles(hour(-1))
    confirm(depot)
    assert not obstacles(hour(12))


def test_the_api_previews_and_confirms_for_the_right_people(depot, other_depot, tank, receipt, api, web):
    issue(depot, receipt)
    depot.add_table(tank, LARGER, valid_from=MARCH)
    url, client = f"/api/v1/recalculations/{latest().pk}/", api(depot.accountant)
    sent = {"preview": client.get(url).json()["preview"]}

    assert [float(each["gross_difference_t"]) for each in client.get(url + "changes/").json()["results"]] == [
        17,
        68,
        85,
    ]
    assert float(client.get(url + "acts/").json()["results"][0]["gross_t"]) == 6868
    assert api(depot.operator).post(url + "confirm/", sent, format="json").status_code == 403
    assert api(other_depot.accountant).post(url + "confirm/", sent, format="json").status_code == 404
    with pytest.raises(PermissionDenied):
        services.confirm(depot.auditor, latest(), sent["preview"])
    assert client.post(url + "confirm/", sent, format="json").status_code == 202
    assert client.post(url + "confirm/", sent, format="json").status_code == 400

    auditor = web(depot.auditor)
    assert latest().get_absolute_url() in auditor.get("/recalculations/").text
    _acts, operations, _gaugings = read_grids(auditor.get(latest().get_absolute_url() + "?export=xlsx").content)
    assert operations.rows[-1][3:6] == [6800, 6868, 68]


def test_the_preview_on_a_tables_approval_form_follows_its_date(depot, tank, receipt, web):
    draft, client = tables.create_draft(depot.metrologist, tank, LARGER), web(depot.metrologist)

    def preview(day):
        url = f"/recalculations/try-table/{draft.pk}/"
        return client.get(url, {"valid_from": day}, headers={"HX-Request": "true"}).text

    assert "+68.000" in preview("2025-03-01")
    assert "+68.000" not in preview("2025-04-01") + preview("rubbish")
    assert masses(receipt)[0] == 6800 and not Recalculation.objects.exists()


def test_the_list_gives_the_time_as_other_pages_do(depot, receipt, web):
    retest(depot, receipt.analysis.sample, water_mass_pct="0.4")
    Recalculation.objects.update(created_at=hour(24))
    page = web(depot.accountant).get("/recalculations/", headers={"Accept-Language": "ru"}).text
    assert ">11.03.2025 08:00</a>" in page

"""The clock moved through six years."""

from datetime import UTC, date, datetime, time, timedelta

import time_machine

from calibration.instruments.services import record_verification
from calibration.schedule import reminders, services, tasks
from calibration.schedule.agenda import agenda, item_of
from calibration.schedule.models import ScheduleSettings
from calibration.schedule.services import base_height
from common.models import Notification
from tests.support.farm import make_depot
from tests.support.instruments import add_instrument


def noon(day):
    return datetime.combine(day, time(12), UTC)


def told(user, about=""):
    found = Notification.objects.filter(user=user, key__startswith=f"due:{about}").order_by("id")
    return [each.created_at.date().isoformat() for each in found]


def test_six_years_from_a_29th_of_february(depot):
    start = date(2024, 2, 29)
    with time_machine.travel(noon(start), tick=False) as clock:
        tank = depot.add_tank(valid_from=start)
        tape = add_instrument(depot, verified_on=None)
        record_verification(depot.metrologist, tape, verified_on=start)
        last_days = {"tank": [], "instrument": [], "base_height": []}
        # Each job is done on the morning after its last day; the tank only after two more weeks.
        for _year in range(6):
            due_on = item_of("instrument", tape).due_on
            for days in (-91, -90, -89, -31, -30, -8, -7, 0):
                clock.move_to(noon(due_on + timedelta(days=days)))
                tasks.send_reminders()
            assert "overdue" not in {item.status for item in agenda(depot.site)}
            clock.move_to(noon(today := due_on + timedelta(days=1)))
            overdue = [item for item in agenda(depot.site) if item.status == "overdue"]
            for item in overdue:
                last_days[item.job].append(item.due_on.isoformat())
            record_verification(depot.metrologist, tape, verified_on=today)
            base_height.record_check(depot.metrologist, tank, measured_at=noon(today), readings_mm=[12500, 12500])
            if len(overdue) == 3:
                for days in (0, 6, 7, 13, 14):
                    clock.move_to(noon(today + timedelta(days=days)))
                    tasks.send_reminders()
                services.record_tank_verification(depot.metrologist, tank, verified_on=today)
        assert item_of("tank", tank).due_on == date(2034, 2, 28)

    yearly = ["2025-02-28", "2026-02-28", "2027-02-28", "2028-02-29", "2029-02-28", "2030-02-28"]
    assert last_days == {"tank": ["2029-02-28"], "instrument": yearly, "base_height": yearly}
    ahead = told(depot.metrologist, "instrument")
    assert len(ahead) == 18 and ahead[9:12] == ["2027-12-01", "2028-01-30", "2028-02-22"]
    weekly = ["2029-03-01", "2029-03-08", "2029-03-15"]
    assert told(depot.metrologist, "tank") == ["2028-11-30", "2029-01-29", "2029-02-21", *weekly]
    assert told(depot.manager) == weekly
    assert told(depot.operator) == []


def test_work_falls_overdue_at_the_sites_own_midnight(db):
    depot = make_depot(time_zone="Asia/Vladivostok")
    tape = add_instrument(depot, valid_until=date(2028, 2, 29))
    with time_machine.travel(datetime(2028, 2, 29, 13, 59, 59, tzinfo=UTC), tick=False) as clock:
        reminders.remind(depot.site)
        assert (item_of("instrument", tape).status, told(depot.manager)) == ("due", [])
        clock.shift(1)
        reminders.remind(depot.site)
        assert (item_of("instrument", tape).status, len(told(depot.manager))) == ("overdue", 1)


def test_after_a_week_switched_off_the_missed_reminder_is_made_once_in_each_language(depot):
    add_instrument(depot, serial="07", valid_until=date(2026, 6, 30))
    with time_machine.travel(noon(date(2026, 5, 28)), tick=False) as clock:
        assert reminders.remind(depot.site) == 1
        clock.shift(timedelta(days=7))
        assert [reminders.remind(depot.site) for _scheduler in range(2)] == [1, 0]
    assert Notification.objects.latest("id").texts == {
        "en": "Verification: Tape № 07 is due by 2026-06-30. Days left: 26.",
        "ru": "Поверка: Рулетка № 07 — срок до 30.06.2026. Осталось дней: 26.",
    }


def test_the_days_are_settable(depot, web):
    typed = {"remind_days_ahead": "14; 1", "remind_overdue_every_days": "2", "most_tanks_out": "1"}
    client = web(depot.manager)
    assert client.post("/schedule/settings/", typed | {"remind_days_ahead": "two"}).context["form"].errors
    assert web(depot.operator).post("/schedule/settings/", typed).status_code == 403
    client.post("/schedule/settings/", typed)
    settings, due_on = ScheduleSettings.objects.get(), date(2026, 6, 20)
    stages = [reminders.stage(due_on, date(2026, 6, day), settings) for day in (5, 6, 18, 19, 20, 21, 22, 23)]
    assert stages == ["", *["ahead-14"] * 2, *["ahead-1"] * 2, *["overdue-2026-06-21"] * 2, "overdue-2026-06-23"]
    assert not settings.send_mail

"""A small site with a record of every kind that a URL names, and the URL of every route on it.

Build it outside a transaction, so that its tasks run. Its ledger covers the last five days.
"""

from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal
from fnmatch import fnmatchcase
from urllib.parse import urlencode

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from calibration.instruments import services as instruments
from calibration.instruments.services import gauges
from calibration.protocols import services as protocols
from calibration.schedule import services as schedule
from calibration.schedule.models import Job
from calibration.schedule.services import base_height, feeds
from calibration.tables import services as tables
from common.notifications import notify
from farm.models import Product, Site, User
from farm.services import create_token
from inventory.acts import discrepancy
from inventory.acts import services as acts
from inventory.gaugings import selectors, shifts
from inventory.imports.services import upload_journal
from inventory.operations import services as operations
from inventory.stocktaking import services as stocktaking
from inventory.stocktaking.models import Pipe
from labs import services as labs
from telemetry import comparisons
from telemetry import services as telemetry
from telemetry.live import live_of
from telemetry.services import alarms
from telemetry.services.signing import sign_reading
from tests.support import books, ledger
from tests.support.acts import issue
from tests.support.farm import UNIT_ROWS, Depot, make_depot
from tests.support.instruments import add_instrument
from tests.support.labs import results_of, retest
from tests.support.protocols import add_protocol, poured
from tests.support.routes import routes
from tests.support.telemetry import fit_gauge, hold_still

# A route opens on the first record of its model, unless one of these patterns names another.
RECORDS = {
    "draft_table": "tables:read tables:row tables:decide tables:confirm tables:discard tables:approve "
    "corrections:try_table api:*table-approve api:*table-confirm api:*table-de* api:*table-re*",
    "draft_protocol": "protocols:general protocols:part protocols:import protocols:finish protocols:unfit "
    "protocols:discard api:protocol-detail api:protocol-finish api:protocol-import-file api:protocol-unfit",
    "radar": "instruments:levelling instruments:comparison api:instrument-levelling api:instrument-comparison",
    "level_gauge": "instruments:zero api:instrument-zero",
    "silted_tank": "*base_height schedule:cause_removed api:base-height-*",
    "waiting_sample": "labs:results* labs:sample_finish api:sample-results api:sample-finish",
    "draft_analysis": "labs:approve labs:discard api:analysis-approve api:analysis-discard",
    "running_operation": "operations:close api:operation-close",
    "waiting_operation": "operations:papers operations:cancel api:operation-cancel api:operation-sample",
    "waiting_movement": "operations:name_sample acts:give_reason",
    "short_operation": "acts:discrepancy_issue",
    "open_shift": "journal:hand_over api:shift-hand-over",
    "approved_stocktaking": "stocktaking:reopen api:stocktaking-reopen",
    "gauged_tank": "telemetry:tank telemetry:now telemetry:trends telemetry:sign api:telemetry-tank-*",
}


@dataclass
class FullFarm:
    depot: Depot
    prefix: str = ""
    # By a name of RECORDS, or by model where the first stored record is not the one to show.
    records: dict = field(default_factory=dict)
    feed_secret: str = ""
    device_token: str = ""

    def record(self, model):
        if model not in self.records:
            site = self.depot.site
            if model in (Site, User):
                return site if model is Site else self.depot.auditor
            self.records[model] = model._default_manager.filter(site_id=site.pk).earliest("pk")
        return self.records[model]

    def record_of(self, name):
        """The record that the route's `pk` names."""
        for key, patterns in RECORDS.items():
            if any(fnmatchcase(name, pattern) for pattern in patterns.split()):
                return self.records[key]
        return self.record(routes()[name].model)

    def query_of(self, name):
        """What the route needs in order to show something."""
        tank = {"tank": self.records["tank"].pk}
        return {
            **dict.fromkeys(("gaugings:add", "journal:journal", "labs:trends", "api:sample-trends"), tank),
            **dict.fromkeys(("api:journal", "api:journal-pdf", "api:journal-xlsx", "planning:planner"), tank),
            "acts:issue": {"operations": self.records["waiting_operation"].pk},
            "farm:search": {"q": "1"},
            "api:protocol-blank": {"method": "rmg108"},
            "api:protocol-file": {"name": "input.json"},
        }.get(name, {}) | ({"site": self.depot.site.pk} if name.startswith("api:") else {})

    def path(self, name, **given):
        usual = {"kind": "xlsx", "index": 1, "method": "rmg108", "name": "workbook.xlsx", "part": "doses", "page": 1}
        usual |= {"year": timezone.now().year, "secret": self.feed_secret} | given
        wanted = routes()[name].parameters
        if "pk" in wanted and "pk" not in usual:
            usual["pk"] = self.record_of(name).pk
        return reverse(name, kwargs={key: usual[key] for key in wanted})

    def url(self, name, **given):
        query = urlencode(self.query_of(name))
        return self.path(name, **given) + (query and f"?{query}")


def _scan():
    return SimpleUploadedFile("certificate.pdf", b"%PDF-1.4\n")


def _add_calibration(farm, ago):
    depot, records, today = farm.depot, farm.records, farm.depot.site.local_date()
    user = depot.metrologist
    records["tank"] = tank = depot.add_tank(f"{farm.prefix}Р-1")
    rows = "".join(f"{level};{level}\n" for level in range(0, 12001, 1000))
    records["draft_table"] = tables.upload_table(user, tank, f"Уровень, мм;Объём, м3\n{rows}")
    finished = add_protocol(depot, poured())
    protocols.finish_as_fit(user, finished)
    records["draft_protocol"] = add_protocol(depot, poured(), finished.tank)

    tape, year_ago = add_instrument(depot, verified_on=None), today - timedelta(days=300)
    instruments.record_verification(user, tape, verified_on=year_ago, attachment=_scan())
    lying = depot.add_tank(f"{farm.prefix}М-1", "rgs", rows=None)
    records["radar"] = add_instrument(depot, "radar", tank=lying)
    gauges.record_levelling(user, records["radar"], [1412, 1412], [1294, 1294], ago(200))
    instruments.record_repair(user, records["radar"], finished_on=today, description="A new aerial")

    records["silted_tank"] = silted = depot.add_tank(f"{farm.prefix}Р-2")
    schedule.record_tank_verification(user, silted, verified_on=year_ago, attachment=_scan())
    readings_mm = [UNIT_ROWS[-1][0] + 460] * 2
    base_height.record_check(user, silted, measured_at=ago(30), readings_mm=readings_mm, chair="M. Chair", members="A")
    schedule.create_plan(user, Job.TANK, silted, planned_on=today + timedelta(days=30))
    farm.feed_secret = feeds.create_feed(user, depot.site, "Calendar")[1]


def _add_ledger(farm, ago):
    depot, records, tank = farm.depot, farm.records, farm.records["tank"]
    ledger.gauge(depot, tank, ago(120), 2000)
    ledger.sample(depot, tank, ago(120))
    books.add_norm(depot, "storage", "0.05")
    records["approved_stocktaking"] = books.close(depot, ago(119))
    shifts.hand_over(depot.operator, selectors.open_shift_of(depot.site), at=ago(110))

    received = ledger.move(depot, tank, 2000, 10000, ago(100), waybill_number="15", waybill_t=Decimal(7000))
    issue(depot, received)
    discrepancy.issue_discrepancy_act(depot.accountant, received.operation)
    retest(depot, received.analysis.sample, water_mass_pct=0.4)
    # A fall between two operations that nothing explains.
    records["waiting_movement"] = waiting = ledger.move(depot, tank, 9800, 9700, ago(70))
    records["waiting_operation"] = waiting.operation
    acts.justify(depot.manager, waiting, "Agreed with the other party")
    records["spare_gauging"] = ledger.gauge(depot, records["silted_tank"], ago(60), 3000)
    records["counted_gauging"] = last = ledger.gauge(depot, tank, ago(50), 9700)
    draft = books.draft(depot, ago(49))
    records[type(draft)], records[type(last)] = draft, received.closing
    pipe = {"name": "Header", "product": depot.crude, "capacity_m3": Decimal(40), "density_kg_m3": Decimal(850)}
    stocktaking.save_pipe(depot.accountant, draft, Pipe(), pipe)
    opening = ledger.gauge(depot, tank, ago(3), 9700)
    records["running_operation"] = operations.open_operation(depot.operator, "delivery", [opening])
    records["closing_gauging"] = ledger.gauge(depot, tank, ago(1), 9600)
    records["open_shift"] = selectors.open_shift_of(depot.site)

    short = ledger.move(depot, depot.add_tank(f"{farm.prefix}Р-5"), 2000, 10000, ago(20), waybill_t=Decimal(7000))
    records["short_operation"] = short.operation
    light = depot.save(Product, name="Light crude", group="crude")
    books.change_product(depot, depot.add_tank(f"{farm.prefix}Р-4"), light, ago(1))

    records["waiting_sample"] = sample = labs.register_sample(depot.laboratory, tank, ago(2))
    labs.record_results(depot.laboratory, sample, results_of(water_mass_pct=0.3))
    records["draft_analysis"] = sample.analyses.get()
    day = f"{ago(80):%d.%m.%Y}"
    results = f"Резервуар;Дата отбора;Вода, % масс.\n{farm.prefix}Р-2;{day} 08:00;0,1"
    labs.keep_upload(depot.laboratory, depot.site, SimpleUploadedFile("results.csv", results.encode()), {})
    journal = f"Резервуар;Дата;Время;Уровень, мм;Температура;Плотность\n{farm.prefix}Р-2;{day};08:00;2000;20;850,0"
    upload_journal(depot.accountant, depot.site, SimpleUploadedFile("journal.csv", journal.encode()))


def _add_telemetry(farm, ago):
    depot, records, others = farm.depot, farm.records, {"water": 100, "temperature": 20, "density": 850}
    records["gauged_tank"] = tank = depot.add_tank(f"{farm.prefix}Р-3")
    records["level_gauge"] = add_instrument(depot, "gauge", tank=tank, level_error_mm="2")
    device = fit_gauge(depot, tank, *others, instrument=records["level_gauge"], greatest_age_s=3600)
    farm.device_token = telemetry.issue_token(depot.admin, device)
    hold_still(device, tank, level=5000, **others)
    dipped = ledger.gauge(depot, tank, timezone.now() - timedelta(minutes=5), 5001, water_mm=[100, 100])
    comparisons.compare(type(dipped).objects.filter(pk=dipped.pk))
    sign_reading(depot.operator, tank)
    telemetry.save_watch(depot.manager, live_of(tank).watch, {"high_mm": 4000})
    alarms.check(depot.site)


def make_full_farm(name="Depot", prefix=""):
    """Logins and the names of tanks begin with `prefix`."""
    farm, now = FullFarm(make_depot(name, prefix), prefix), timezone.now().replace(second=0, microsecond=0)
    for add in (_add_calibration, _add_ledger, _add_telemetry):
        add(farm, lambda hours: now - timedelta(hours=hours))
    token = create_token(farm.depot.metrologist, "Script")[0]
    farm.records[type(token)] = token
    notify([farm.depot.manager], "welcome", lambda: "Welcome")
    return farm

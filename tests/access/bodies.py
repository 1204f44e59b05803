"""A body that each writing endpoint accepts on a full farm. Tests spoil one field of it at a time."""

from dataclasses import dataclass
from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import Model
from django.utils import timezone

from calibration.instruments.models import Instrument
from inventory.gaugings.models import Gauging
from inventory.stocktaking.models import Stocktaking
from labs.models import Analysis, Indicator, Sample
from tests.support.ledger import dip


@dataclass
class Upload:
    content: str


def sendable(value):
    if isinstance(value, dict):
        return {name: sendable(inner) for name, inner in value.items()}
    if isinstance(value, list):
        return [sendable(inner) for inner in value]
    if isinstance(value, Upload):
        return SimpleUploadedFile("file.csv", value.content.encode())
    return value.pk if isinstance(value, Model) else value


def post_bodies(farm):
    """For every endpoint that takes a record or a figure, by its route's name."""
    depot, records, now = farm.depot, farm.records, timezone.now()
    site, tank, spare, crude = depot.site, records["tank"], records["silted_tank"], depot.crude
    moment, today, later = now.isoformat(), str(now.date()), str(now.date() + timedelta(days=40))
    gauging, sample, tape = farm.record(Gauging), farm.record(Sample), farm.record(Instrument)
    waiting, draft, why = records["waiting_operation"], farm.record(Stocktaking), {"reason": "A mistake"}
    retest = Analysis.objects.filter(site=site).earliest("-pk")
    indicator, device = farm.record(Indicator), records["gauged_tank"].channels.first().device
    reading = {"readings": dip(9990), "instruments": [tape]}
    rule = {"site": site, "indicator": indicator, "valid_from": "2001-01-01", "valid_until": "2001-02-01"}
    journal = f"Дата;Время;Уровень, мм;Температура;Плотность\n{now - timedelta(days=2):%d.%m.%Y};08:00;2000;20;850"
    bodies = {
        "site-list": {"name": "New", "organisation": "New Ltd"},
        "user-list": {"full_name": "N", "username": "new", "password": "tape-and-bob-1", "site": site, "roles": []},
        "product-list": {"site": site, "name": "New"},
        "tank-list": {"site": site, "name": "New", "product": crude, "nominal_m3": 1000},
        "counterparty-list": {"site": site, "name": "New"},
        "contract-list": {"site": site, "counterparty": depot.contract.counterparty, "number": "8", "signed_on": today},
        "calibration-table-list": {"tank": spare, "rows": [[0, 0], [1000, 1000]]},
        "calibration-table-upload": {"tank": spare, "text": "mm;m3\n0;0\n10;10\n20;20"},
        "calibration-table-decide": {"action": "mend", "level_mm": 500, "volume_m3": 500},
        "calibration-table-approve": {"certificate": "2", "valid_from": later, "valid_until": "2099-01-01"}
        | {"error_pct": 0.1, "base_height_mm": 12500},
        "protocol-list": {"tank": spare, "verified_on": today},
        "instrument-list": {"site": site, "kind": "gauge", "type_number": "100-20", "serial": "N", "tank": spare}
        | {"level_error_mm": 2},
        "instrument-import-register": {
            "file": Upload("Вид СИ;Госреестр;Заводской номер;Погрешность\nРулетка;100-20;N;2")
        },
        "instrument-levelling": {"staff_on_hatch_mm": [1412, 1412], "staff_on_flange_mm": [1294, 1294]},
        "instrument-comparison": {"tape_readings_mm": [1846, 1846], "gauge_level_mm": 1844},
        "instrument-zero": {"offset_mm": 10},
        "instrumentverification-list": {"instrument": tape, "verified_on": today, "passed": True},
        "repair-list": {"instrument": tape, "finished_on": today, "description": "A new bob"},
        "calendarfeed-list": {"site": site, "name": "New"},
        "verification-plan-list": {"job": "tank", "tank": tank, "planned_on": later},
        "tankverification-list": {"tank": spare, "verified_on": today, "passed": True},
        "base-height-cause-removed": why,
        "baseheightcheck-establish": why,
        "baseheightcheck-list": {
            "tank": tank,
            "measured_at": moment,
            "readings_mm": [12500, 12500],
            "instrument": tape,
        },
        "sample-list": {"tank": tank, "taken_at": moment, "product": crude},
        "sample-import-results": {
            "file": Upload(f"Резервуар;Дата отбора;Вода, % масс.\n{spare.name};01.02.2025 08:00;0,1")
        },
        "sample-results": {"results": {"impurities": {"determinations": 0.03, "unit": "mass_pct"}}},
        "indicator-list": {"site": site, "name": "Wax", "code": "wax"},
        "limit-list": rule | {"product": crude, "maximum": 1, "source": "Contract"},
        "method-list": rule | {"name": "New"},
        "gauging-list": {"tank": tank, **reading},
        "gauging-preview": {"tank": tank, **reading},
        "gauging-correct": reading | why,
        "shift-list": {"site": site},
        "shift-hand-over": {"handed_to": depot.operator},
        "operation-list": {"kind": "delivery", "contract": depot.contract, "openings": [records["spare_gauging"]]},
        "operation-close": {"closings": [records["closing_gauging"]]},
        "operation-sample": {"sample": sample, **why},
        "operation-pumping-end": {"pumping_ended_at": (gauging.taken_at - timedelta(hours=3)).isoformat(), **why},
        "discrepancyact-list": {"operation": records["short_operation"]},
        "operation-write-off": {"tank": spare, "moment": moment, "gross_t": 1, **why},
        "act-list": {"operations": [waiting], "contract": depot.contract},
        "act-draft": {"operations": [waiting], "contract": depot.contract},
        "justification-list": {"operation": waiting, **why},
        "calculate-plan": {"tank": tank, "direction": "delivery", "gross_t": 100},
        "calculate-level": {"tank": tank, "level_mm": 100, "temperature_c": 20, "density_kg_m3": 850},
        "calculate-density": {"kg_m3": 850, "at_c": 20, "to_c": 15},
        "stocktaking-list": {"site": site, "moment": moment, "chair": "M. Chair", "members": "A. Member"},
        "stocktaking-gaugings": {"gaugings": [records["counted_gauging"]]},
        "pipe-list": {"stocktaking": draft, "name": "New", "product": crude, "capacity_m3": 1, "density_kg_m3": 850},
        "lossnorm-list": {"site": site, "product": crude, "basis": "receipt", "kg_per_t": 0.1, "valid_from": today},
        "lossnorm-import-file": {"site": site, "file": Upload("Product;Norm\nCrude;0,1"), "basis": "receipt"}
        | {"valid_from": today},
        "recalculation-try-table": {"table": records["draft_table"], "valid_from": today},
        "effect-correct-gauging": {"gauging": gauging, **reading},
        "effect-cancel-gauging": {"gauging": records["spare_gauging"]},
        "effect-approve-retest": {"analysis": retest},
        "effect-cancel-sample": {"sample": sample},
        "journalimport-list": {"file": Upload(journal), "tank": spare},
        "telemetry-device-list": {"site": site, "link": "push", "name": "New"},
        "telemetry-device-copy-channels": {"from_tank": records["gauged_tank"], "tank": spare},
        "telemetry-channel-list": {"device": device, "tank": spare, "quantity": "level"},
        "telemetry-tank-sign": {},
    }
    return {f"api:{name}": body for name, body in bodies.items()}

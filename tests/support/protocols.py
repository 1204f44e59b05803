"""Protocols of tanks of known shape, and the files that verifiers bring."""

import json
import math
from datetime import date
from pathlib import Path

from django.utils import timezone

from calibration.protocols import selectors, services
from calibration.protocols.models import Protocol
from calibration.tables.models import CalibrationTable
from common.numbering import next_number
from metrology.verification.calibrate import calibrate
from metrology.verification.checks import PRINTED_FINDINGS
from metrology.verification.simulation import geometric_protocol, volumetric_protocol

VERIFIED_ON = date(2024, 6, 3)
STEEL_AREA_M2 = math.pi * 5**2
GENERAL_DATA = {
    "verifier": "Поверкин А. А.",
    "participants": "Инженер, Мерилов Д. Н.\nТехник, Рулеткин С. В.",
    "instruments": "Рулетка № 03",
    "instruments_valid_until": date(2024, 12, 31),
    "gas_mg_m3": 4,
}
# The same, as `calibrate` takes it.
GENERAL = {"nominal_m3": 1000, "gas_mg_m3": 4, "people": 3, "means_named": True, "means_verified": True}
PONTOON = {"mass_kg": 3000, "calibration_density_kg_m3": 850, "rests_below_mm": 1500, "afloat_from_mm": 1700}
CASES = Path(__file__).parents[1] / "metrology" / "verification" / "cases"


def sample(name, **changes):
    """The first `geometric` or `volumetric` case. It has measurements, and leaves every condition blank."""
    return {**json.loads((CASES / f"{name}.json").read_bytes())[0]["input"], **changes}


def poured(**changes):
    """100 m², the origin at 400 mm and the limit level at 1200 mm: 40 m³ at level 0, and 0.1 m³ for each mm."""
    return {**volumetric_protocol(100, 2000), **changes}


def shot(**changes):
    """10 m across, a flat bottom, and two courses of 1490 mm."""
    return {**geometric_protocol(10_000, 3400, 2, cone_mm=0), **changes}


def add_protocol(depot, measurements, tank=None, **values):
    kind = "zhbr" if measurements["method"] == "rmg108" else "rvs"
    tank = tank or depot.add_tank(f"Р-{kind}", kind, rows=None)
    usual = {"verified_on": VERIFIED_ON, "kind": measurements.get("kind", "primary"), **GENERAL_DATA}
    return services.start_protocol(depot.metrologist, tank, measurements=measurements, **usual | values)


def approve_as_version_1(depot, protocol, **particulars):
    """Stores a finished protocol and its approved table as Tankfarm 1.0.0 did, without today's checks."""
    result = calibrate(selectors.calibrate_input(protocol, protocol.measurements) | {"method_version": "1"})
    result.pop("roof", None)
    result["findings"] = [each for each in result["findings"] if each["code"] not in PRINTED_FINDINGS]
    finished = {"status": "fit", "result": result, "names": selectors.names_of(protocol), "finished_at": timezone.now()}
    Protocol.objects.filter(pk=protocol.pk).update(**finished, valid_until=date(2029, 6, 2))
    tables = CalibrationTable.objects.filter(pk=services.make_table(depot.metrologist, protocol).pk)
    approved = {"certificate": "С-1", "approved_at": timezone.now(), "approved_by": depot.metrologist}
    tables.update(**approved, number=next_number("table", protocol.tank_id), verified_on=None, **particulars)
    protocol.refresh_from_db()
    return tables.get()


def written_angle(degrees, unit):
    if unit == "DDDMMSS":
        minutes, seconds = divmod(round(degrees * 3600), 60)
        return f"{minutes // 60}.{minutes % 60:02}{seconds:02}"
    return f"{degrees / 0.9 if unit == 'Gons' else degrees:.5f}"


def nikon_raw(sections, unit="DDDMMSS", *, coded=False, by_generatrix=True):
    shots = [(number, section) for section in sections for number in range(len(section["points"]))]
    lines = ["CO,Nikon RAW data format V2.00", "CO,Dist Units: Metres", f"CO,Angle Units: {unit}", "CO,Zero VA: Zenith"]
    lines.append("ST,1,,,,1.700,0.0000,0.0000")
    for name, (number, section) in enumerate(sorted(shots, key=lambda pair: pair[0]) if by_generatrix else shots, 2):
        distance_mm, *angles = section["points"][number]
        code = f"{section['course']}{section['section'][0].upper()}" if coded else ""
        horizontal, zenith = (written_angle(angle, unit) for angle in angles)
        lines.append(f"SS,{name},0.000,{distance_mm / 1000:.4f},{horizontal},{zenith},10:00:00,{code}")
    return "\r\n".join(lines) + "\r\n"

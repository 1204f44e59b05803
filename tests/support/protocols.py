"""Protocols of tanks of known shape, and the files that verifiers bring."""

import math
from datetime import date

from calibration.protocols import services
from metrology.verification.simulation import geometric_protocol, volumetric_protocol

VERIFIED_ON = date(2024, 6, 3)
STEEL_AREA_M2 = math.pi * 5**2


def poured(**changes):
    """100 m², the origin at 400 mm and the limit level at 1200 mm: 40 m³ at level 0, and 0.1 m³ for each mm."""
    return {**volumetric_protocol(100, 2000), **changes}


def shot(**changes):
    """10 m across, a flat bottom, and two courses of 1490 mm."""
    return {**geometric_protocol(10_000, 3400, 2, cone_mm=0), **changes}


def add_protocol(depot, measurements, tank=None, **values):
    kind = "zhbr" if measurements["method"] == "rmg108" else "rvs"
    tank = tank or depot.add_tank(f"Р-{kind}", kind, rows=None)
    usual = {"verified_on": VERIFIED_ON, "verifier": "Поверкин А. А.", "kind": measurements.get("kind", "primary")}
    return services.start_protocol(depot.metrologist, tank, measurements=measurements, **usual | values)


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

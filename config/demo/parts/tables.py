"""A table for every tank from its true shape, an earlier version of one, and a draft with typing errors."""

import math
from decimal import Decimal
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.tables import services
from calibration.tables.validity import last_verified_day
from common.spreadsheets import write_csv
from config.demo.farm import TANKS, Farm, TankPlan

ORDER = 10
VALID_DAYS = 1826
COURSE_MM = 1490
BOTTOM_CONE_MM = 120
RESTS_BELOW_MM = 1500
AFLOAT_FROM_MM = 1700
PONTOON_KG = 18_500
CALIBRATION_DENSITY_KG_M3 = 856


def rows_of(plan: TankPlan, scale: float = 1) -> list[list[float]]:
    radius_m = plan.diameter_mm / 2000
    if plan.kind == "rgs":
        angles = {level: math.acos(1 - 2 * level / plan.diameter_mm) for level in range(0, plan.diameter_mm + 1, 10)}
        ends_m2 = {level: radius_m**2 * (angle - math.sin(2 * angle) / 2) for level, angle in angles.items()}
        return [[level, round(area * plan.height_mm / 1000 * scale, 3)] for level, area in ends_m2.items()]
    rows = [[0, 0.0]]
    volume_m3 = 0.0
    for level in range(10, plan.height_mm + 1, 10):
        # The bottom is a low cone, and each course is a little thinner than the one below.
        free = 1 - max(1 - level / BOTTOM_CONE_MM, 0) ** 2
        gain_m3 = math.pi * (radius_m + level // COURSE_MM * 0.001) ** 2 * 0.01 * free
        if plan.kind == "rvsp" and RESTS_BELOW_MM < level <= AFLOAT_FROM_MM:
            gain_m3 -= PONTOON_KG / CALIBRATION_DENSITY_KG_M3 * 10 / (AFLOAT_FROM_MM - RESTS_BELOW_MM)
        volume_m3 += gain_m3 * scale
        rows.append([level, round(volume_m3, 3)])
    return rows


def _particulars(plan: TankPlan) -> dict[str, Any]:
    top_mm = plan.diameter_mm if plan.kind == "rgs" else plan.height_mm
    error_pct = (
        "0.25" if plan.kind == "rgs" else "0.1" if plan.kind.startswith("rvs") and plan.nominal_m3 >= 5000 else "0.2"
    )
    values: dict[str, Any] = {
        "error_pct": Decimal(error_pct),
        "base_height_mm": top_mm + 450,
        "dead_cavity_mm": 150 if plan.kind == "rgs" else 300,
        "limit_level_mm": top_mm - (150 if plan.kind == "rgs" else 300),
    }
    floating = {"rests_below_mm": RESTS_BELOW_MM, "afloat_from_mm": AFLOAT_FROM_MM}
    if plan.kind == "rvsp":
        values |= floating | {"pontoon_mass_kg": PONTOON_KG, "calibration_density_kg_m3": CALIBRATION_DENSITY_KG_M3}
    if plan.kind in ("rvspk", "zhbrpk"):
        roof = {"roof_diameter_mm": plan.diameter_mm - 400, "roof_openings_mm": [500, 500], "calibration_gap_mm": 300}
        values |= floating | roof
    return values


def _approve(farm: Farm, plan: TankPlan, serial: int, days_ago: int, scale: float = 1) -> None:
    user = farm.people["metrologist"]
    day = farm.day(days_ago)
    draft = services.create_draft(user, farm.tanks[plan.name], rows_of(plan, scale))
    dates: dict[str, Any] = {"verified_on": day, "valid_from": day, "valid_until": last_verified_day(day)}
    services.approve_table(user, draft, certificate=f"DEMO/{day:%Y}/{serial:03}", **dates, **_particulars(plan))


def _upload_with_typing_errors(farm: Farm, plan: TankPlan) -> None:
    rows: list[list[Any]] = [[level // 10, Decimal(f"{volume:.3f}")] for level, volume in rows_of(plan, 1.0008)]
    rows[143][1] += Decimal("0.09")
    rows[212][1] -= 1
    content = write_csv(["Уровень наполнения, см", "Вместимость, м³"], [*rows, ["Данные сгенерированы"]])
    services.upload_table(farm.people["metrologist"], farm.tanks[plan.name], SimpleUploadedFile("table.csv", content))


def build(farm: Farm) -> None:
    _approve(farm, TANKS[0], 1, 420 + VALID_DAYS, 0.9994)
    for position, plan in enumerate(TANKS):
        # The last tank's verification falls due in six weeks, and its new table has arrived.
        _approve(farm, plan, position + 2, VALID_DAYS - 42 if plan is TANKS[-1] else 420 + 110 * position)
    _upload_with_typing_errors(farm, TANKS[-1])

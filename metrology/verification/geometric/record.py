"""The lines of the processing journal that show how a surveyed shape gives its capacities."""

from collections.abc import Sequence

from metrology.messages import N_, Json
from metrology.verification.geometric import bottom as bottoms
from metrology.verification.geometric.capacity import Shape
from metrology.verification.geometric.circle import FittedSection
from metrology.verification.geometric.protocol import Bottom
from metrology.verification.geometric.shell import Course, Tilt
from metrology.verification.result import Journal, shown


def record_sections(journal: Journal, sections: Sequence[FittedSection], tilt: Tilt) -> None:
    for fit in sections:
        circle = fit.circle
        count = len(fit.angles_deg)
        journal.step(
            "МП 0074 (Г.6)–(Г.9)",
            N_("Radius of section %(section)s about the centre (%(centre_mm)s) mm"),
            "R = Σr/N",
            {"Σr": shown(circle.radius_mm * count), "N": count},
            shown(circle.radius_mm, 2),
            N_("mm"),
            section=fit.section.label,
            centre_mm=shown([circle.a_mm, circle.b_mm], 2),
        )
    title = N_("Tilt of the line through the sections' centres, towards %(direction_deg)s°")
    journal.step("МП 0074 11.2.2", title, "η", {"η": tilt.slope}, tilt.slope, direction_deg=tilt.direction_deg)


def record_bottom(journal: Journal, bottom: Bottom, first: Course) -> Json:
    """Returns the bottom's figures for the result."""
    falls = {f"f{ring}": fall for ring, fall in enumerate(shown(bottoms.ring_falls_mm(bottom)), start=1)}
    terms = " + ".join(f"{weight}·{fall}" for weight, fall in zip(bottoms.WEIGHTS, falls, strict=True))
    rise_m3 = shown(first.m3_per_mm * bottoms.rise_mm(bottom), 4)
    rim_mm = shown(bottoms.rim_mm(bottom))
    formula = f"ΔVдн = π·D²/(4·10⁹)·({terms})"
    inputs = {"D": first.diameter_mm, **falls}
    journal.step("МП 0074 (Г.12)", N_("Volume of the bottom above its rim"), formula, inputs, rise_m3, N_("m³"))
    inputs = {"Σb8": shown(bottom.radii_mm[:, -1].sum())}
    journal.step("МП 0074 10.4.1", N_("Level of the rim"), "Hкр = Σb8/8", inputs, rim_mm, N_("mm"))
    shift_m3 = shown(first.m3_per_mm * rim_mm, 4)
    title = N_("Volume between the dip point and the rim, which the printed formula omits")
    formula = "ΔVкр = π·D²/(4·10⁹)·Hкр"
    inputs = {"D": first.diameter_mm, "Hкр": rim_mm}
    journal.step("МП 0074 (Г.15)", title, formula, inputs, shift_m3, N_("m³"))
    heights_mm = bottoms.heights_mm(bottom)
    return {
        "rim_mm": rim_mm,
        "centre_mm": shown(heights_mm[0, 0]),
        "highest_mm": shown(heights_mm.max()),
        "unevenness_m3": rise_m3,
        "rim_shift_m3": shift_m3,
    }


def record_capacities(journal: Journal, shape: Shape, bottom: Json | None) -> None:
    for number, part in enumerate(shape.internals, start=1):
        sign = "" if part.volume_m3 > 0 else "−"
        formula = f"ΔVвд = {sign}V"
        inputs = {"V": abs(part.volume_m3)}
        if part.diameter_mm:
            formula = f"ΔVвд = {sign}π·d²/(4·10⁹)·(hв − hн)"
            inputs = {"d": part.diameter_mm, "hв": part.to_mm, "hн": part.from_mm}
        title = N_("Volume of internal part %(number)s")
        volume_m3 = shown(part.volume_m3, 4)
        journal.step("МП 0074 10.5", title, formula, inputs, volume_m3, N_("m³"), number=number)
    _record_dead_cavity(journal, shape, bottom)
    start_mm = shape.dead_height_mm
    for course in shape.courses:
        if course.top_mm <= start_mm:
            continue
        ends_mm = [start_mm, course.top_mm]
        (below_m3, top_m3) = shape.volumes_m3(ends_mm)
        parts_m3 = shape.internals_m3(ends_mm)
        inputs = {"V0": shown(below_m3, 4), "D": course.diameter_mm, "H": course.top_mm, "H0": start_mm}
        inputs |= {"ΔVвд": shown(parts_m3[1] - parts_m3[0], 4), "Kt": shown(shape.to_20_c, 9)}
        journal.step(
            "МП 0074 (Г.17)" if course.number == 1 else "МП 0074 (Г.18)",
            N_("Capacity at the top of course %(number)s"),
            "V = V0 + [π·D²/(4·10⁹)·(H − H0) + ΔVвд]·Kt",
            inputs,
            shown(top_m3),
            N_("m³"),
            number=course.number,
        )
        start_mm = course.top_mm


def _record_dead_cavity(journal: Journal, shape: Shape, bottom: Json | None) -> None:
    level_mm = shape.dead_height_mm
    volume_m3 = shown(shape.volumes_m3(shape.dead_height_mm)[0])
    clause = "МП 0074 (Г.15)" if bottom else "МП 0074 4.4"
    formula = "Vмп"
    inputs = {"Vмп": volume_m3}
    if bottom and bottom["highest_mm"] <= level_mm <= shape.courses[0].top_mm:
        formula = "Vмп = [π·D²/(4·10⁹)·Hмп − ΔVдн − ΔVкр + ΔVвд]·Kt"
        inputs = {"D": shape.courses[0].diameter_mm, "Hмп": level_mm, "Kt": shown(shape.to_20_c, 9)}
        inputs |= {"ΔVдн": bottom["unevenness_m3"], "ΔVкр": bottom["rim_shift_m3"]}
        inputs["ΔVвд"] = shown(shape.internals_m3(level_mm), 4)
    journal.step(clause, N_("Capacity of the dead cavity"), formula, inputs, volume_m3, N_("m³"))

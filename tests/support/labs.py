"""Samples with approved results, made through the services."""

from labs import services
from labs.density import conditions


def results_of(
    *,
    water_mass_pct=None,
    water_volume_pct=None,
    impurities_pct=None,
    salts_pct=None,
    salts_mg_dm3=None,
    density=None,
    density_by="meter",
    correction_kg_m3=None,
    **further,
):
    """A value is one result or a list of two determinations; `density` is (kg/m³, °C)."""
    given = [
        ("water", "mass_pct", water_mass_pct),
        ("water", "volume_pct", water_volume_pct),
        ("impurities", "mass_pct", impurities_pct),
        ("salts", "mass_pct", salts_pct),
        ("salts", "mg_dm3", salts_mg_dm3),
    ]
    results = {code: {"determinations": value, "unit": unit} for code, unit, value in given if value is not None}
    if density:
        results["density"] = {"determinations": density[0], "at_c": density[1], "by": density_by}
        if correction_kg_m3 is not None:
            results["density"]["correction_kg_m3"] = correction_kg_m3
    return results | further


def _approve(depot, sample, values, reason=""):
    measured = {name: values.pop(name) for name in conditions.FIELDS if name in values}
    services.record_results(depot.laboratory, sample, results_of(**values), approve=True, reason=reason, **measured)
    return sample


def approved_sample(depot, tank, taken_at, *, kind="composite", **values):
    """Ballast that is not named is that of РМГ 86 Appendix Б; None leaves an indicator out.

    `values` are those of `results_of`, and `instrument`, `pressure_kpa` and `humidity_pct`.
    """
    usual = {"water_mass_pct": 0.3, "impurities_pct": 0.03}
    if tank.product.group == "crude" and "salts_mg_dm3" not in values:
        usual["salts_pct"] = 0.023
    return _approve(depot, services.register_sample(depot.laboratory, tank, taken_at, kind=kind), usual | values)


def retest(depot, sample, *, reason="Arbitration sample", **values):
    """Changes or adds only what is named."""
    return _approve(depot, sample, values, reason)

"""A calibration table from a protocol in JSON: what the command, the API and the pages all call."""

from collections.abc import Callable, Mapping

from metrology.messages import Json
from metrology.reading import Fields
from metrology.verification.general import read_version
from metrology.verification.geometric.calculation import calibrate_geometric
from metrology.verification.geometric.protocol import read_geometric
from metrology.verification.result import Calibration
from metrology.verification.standards import MP0074, RMG108
from metrology.verification.volumetric.calculation import calibrate_volumetric
from metrology.verification.volumetric.protocol import read_volumetric

Calculation = Callable[[object], Calibration]


def by_rmg108(case: object) -> Calibration:
    return calibrate_volumetric(read_volumetric(case))


def by_mp0074(case: object) -> Calibration:
    return calibrate_geometric(read_geometric(case))


# What a program gets that calls `calibrate` with no calculations of its own.
_DEFAULT_CALCULATIONS = {RMG108.name: by_rmg108, MP0074.name: by_mp0074}
METHODS = tuple(_DEFAULT_CALCULATIONS)


def calibrate(case: object, calculations: Mapping[str, Calculation] = _DEFAULT_CALCULATIONS) -> Json:
    """The result of one protocol, which may be any JSON value. `calculations` are by method. Raises `Refusal`."""
    fields = Fields(case, "", case if isinstance(case, dict) else ())
    method = fields.choice("method", tuple(calculations))
    version = read_version(fields)
    return {"method": method, "method_version": version, **calculations[method](case).as_json()}

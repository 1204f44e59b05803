"""A calibration table from a protocol in JSON: what the command, the API and the pages all call."""

from typing import Any

from metrology.messages import Json
from metrology.reading import Fields
from metrology.verification.general import read_version
from metrology.verification.geometric import calculation as geometric
from metrology.verification.geometric.protocol import read_geometric
from metrology.verification.volumetric import calculation as volumetric
from metrology.verification.volumetric.protocol import read_volumetric

METHODS = (volumetric.METHOD, geometric.METHOD)


def calibrate(case: Any) -> Json:
    """The result of one protocol, which may be any JSON value. Raises `Refusal`."""
    fields = Fields(case, "", case if isinstance(case, dict) else ())
    method = fields.choice("method", METHODS)
    version = read_version(fields)
    if method == volumetric.METHOD:
        calibration = volumetric.calibrate_volumetric(read_volumetric(case))
    else:
        calibration = geometric.calibrate_geometric(read_geometric(case))
    return {"method": method, "method_version": version, **calibration.as_json()}

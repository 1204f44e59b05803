"""A calibration table from a protocol in JSON: what the command, the API and the pages all call."""

from typing import Any

from metrology import METHOD_VERSION
from metrology.messages import Json
from metrology.reading import Fields
from metrology.verification.geometric import calculation as geometric
from metrology.verification.geometric.protocol import read_geometric
from metrology.verification.volumetric import calculation as volumetric
from metrology.verification.volumetric.protocol import read_volumetric

METHODS = (volumetric.METHOD, geometric.METHOD)


def calibrate(case: Any) -> Json:
    """The result of one protocol, which may be any JSON value. Raises `Refusal`."""
    method = Fields(case, "", case if isinstance(case, dict) else ()).choice("method", METHODS)
    if method == volumetric.METHOD:
        calibration = volumetric.calibrate_volumetric(read_volumetric(case))
    else:
        calibration = geometric.calibrate_geometric(read_geometric(case))
    return {"method": method, "method_version": METHOD_VERSION, **calibration.as_json()}

"""The methods of verification. A new one is a module with a `VerificationMethod`, and a line in `METHODS`.

Nothing in this package may import a model: `tankfarm calibrate` runs without them.
"""

from calibration.protocols.methods.base import VerificationMethod
from calibration.protocols.methods.geometric import Geometric
from calibration.protocols.methods.volumetric import Volumetric
from metrology.messages import Json
from metrology.verification import calibrate as calculation

# A new protocol takes the first one that covers its tank.
METHODS: dict[str, VerificationMethod] = {
    "rmg108": Volumetric(),
    "mp0074": Geometric(),
}


def method_choices() -> list[tuple[str, object]]:
    return [(name, method.title) for name, method in METHODS.items()]


def calibrate(case: object) -> Json:
    """The result of one protocol by any of the methods. Raises `Refusal`."""
    return calculation.calibrate(case, {name: method.calculate for name, method in METHODS.items()})

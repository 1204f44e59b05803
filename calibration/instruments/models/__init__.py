from calibration.instruments.models.history import (
    ONE_SUBJECT,
    GaugeSetting,
    InstrumentVerification,
    Outcome,
    PastMounting,
    Repair,
)
from calibration.instruments.models.register import ERROR_FIELDS, FIXED_KINDS, LEVEL_KINDS, Instrument

__all__ = [
    "ERROR_FIELDS",
    "FIXED_KINDS",
    "LEVEL_KINDS",
    "ONE_SUBJECT",
    "GaugeSetting",
    "Instrument",
    "InstrumentVerification",
    "Outcome",
    "PastMounting",
    "Repair",
]

from typing import Any

from config.management.json_command import JsonCommand
from metrology.messages import Json
from metrology.verification.calibrate import calibrate


class Command(JsonCommand):
    help = "Computes a calibration table from a verification protocol, by РМГ 108 or МП 0074."

    def compute(self, case: Any) -> Json:
        return calibrate(case)

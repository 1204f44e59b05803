from calibration.protocols.methods import calibrate
from config.management.json_command import JsonCommand
from metrology.messages import Json


class Command(JsonCommand):
    help = "Computes a calibration table from a verification protocol, by РМГ 108 or МП 0074."

    def compute(self, case: object) -> Json:
        return calibrate(case)

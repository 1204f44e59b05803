from config.management.json_command import JsonCommand
from metrology.calc import calculate
from metrology.messages import Json


class Command(JsonCommand):
    help = "Computes the mass in a tank, or that of a transfer between two gaugings, with every step."

    def compute(self, case: object) -> Json:
        return calculate(case)

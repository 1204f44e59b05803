"""How the time of a volumetric verification grows with its doses: python -m benchmarks.calibrate"""

import json
import time

from metrology.verification.calibrate import calibrate
from metrology.verification.simulation import volumetric_protocol


def seconds(doses: int, sampled: bool) -> float:
    """The best of three runs, from JSON text to JSON text."""
    protocol = volumetric_protocol(3000, 20_800, step_mm=20_000 / doses)
    for number, dose in enumerate(protocol["doses"]):
        if sampled and number % 100:
            dose["tank_c"] = None
    text = json.dumps(protocol)
    runs = []
    for _ in range(3):
        started = time.process_time()
        json.dumps(calibrate(json.loads(text)))
        runs.append(time.process_time() - started)
    return min(runs)


def main() -> None:
    for sampled, title in ((False, "a temperature for each dose"), (True, "a temperature every 100 doses")):
        small = seconds(2_000, sampled)
        large = seconds(20_000, sampled)
        print(f"{title}: 2,000 doses {small:.3f} s, 20,000 doses {large:.3f} s, ratio {large / small:.1f}")


if __name__ == "__main__":
    main()

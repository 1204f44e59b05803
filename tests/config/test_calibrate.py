import json
import subprocess
import sys
from pathlib import Path

from metrology.verification.simulation import geometric_protocol, volumetric_protocol

MANAGE = Path(__file__).parents[2] / "manage.py"


def test_an_array_gives_a_result_or_a_refusal_in_each_place(tmp_path):
    file = tmp_path / "protocols.json"
    file.write_text(json.dumps([volumetric_protocol(100, 2000), {"method": "x"}, geometric_protocol(4000, 1800, 1)]))
    done = subprocess.run([sys.executable, MANAGE, "calibrate", file], capture_output=True, encoding="utf-8")
    volumetric, refused, geometric = json.loads(done.stdout)
    assert (volumetric["limit_level_mm"], geometric["limit_level_mm"]) == (1200, 1490)
    assert refused["refusal"]["message"] == "method must be one of: rmg108, mp0074."
    assert done.returncode == 1
    assert "Traceback" not in done.stderr

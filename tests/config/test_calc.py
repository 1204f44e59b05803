import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from config.management import json_command
from config.management.commands import calc
from metrology.examples import appendix_b_case

MANAGE = Path(__file__).parents[2] / "manage.py"
CASE = json.dumps(appendix_b_case())


@pytest.fixture
def run(tmp_path):
    def run(content):
        file, output = tmp_path / "case.json", io.StringIO()
        if content is not None:
            file.write_bytes(content)
        status = 0
        try:
            calc.Command(stdout=output, stderr=io.StringIO()).handle(file=str(file))
        except SystemExit as stop:
            status = stop.code
        return status, json.loads(output.getvalue())

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_reads_what_windows_writes(run, encoding):
    status, result = run(CASE.encode(encoding))
    assert (status, result["transfer"]["net_t"]) == (0, 28903)


def test_a_refusal_stands_in_place_of_its_case(run):
    status, results = run(f'[{CASE}, {{"metod": 1}}, 7, {CASE}]'.encode())
    assert status == 1
    assert ["refusal" in result for result in results] == [False, True, True, False]
    assert "metod" in results[1]["refusal"]["message"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "Cannot read"),
        (b"", "line 1"),
        (b'{\n"method": rmg86}', "line 2"),
        ('{"метод": 1}'.encode("cp1251"), "UTF-8"),
        (b"[" * 100_000, "too deeply"),
        (b"1" * 5000, "too long"),
        (b'{"method": "rmg86", "method": "gost8786"}', "twice"),
        (CASE.replace("856.0", "NaN").encode(), "density.kg_m3"),
        (b"[" + b"1," * 10_000 + b"1]", "more than 10000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_is_refused_with_the_cause(run, content, words):
    status, result = run(content)
    assert (status, result["refusal"]["code"]) == (1, "invalid_input")
    assert words in result["refusal"]["message"]


def test_a_file_over_the_limit_is_refused(run, monkeypatch):
    monkeypatch.setattr(json_command, "MOST_MEGABYTES", 1)
    assert "larger than 1 MB" in run(b" " * 2**20 + CASE.encode())[1]["refusal"]["message"]


def test_a_fault_of_the_program_is_not_a_traceback(run, monkeypatch):
    monkeypatch.setattr(calc, "calculate", lambda case: {"gross_t": float("nan")})
    status, result = run(CASE.encode())
    assert (status, result["refusal"]["code"]) == (1, "internal_error")


def test_runs_from_standard_input_with_no_data_folder_and_prints_utf8(tmp_path):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252", "TANKFARM_DATA_DIR": str(tmp_path / "data")}
    command = [sys.executable, MANAGE, "calc", "-"]
    done = subprocess.run(command, input=CASE.encode(), capture_output=True, env=environment, check=True)
    assert json.loads(done.stdout.decode())["steps"][0]["clause"].startswith("РМГ 86")
    assert not (tmp_path / "data").exists()

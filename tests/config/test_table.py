import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
FILES = ROOT / "tests/calibration/tables/files"


def table(*arguments, text=None):
    command = [sys.executable, ROOT / "manage.py", "table", *arguments]
    return subprocess.run(command, input=text, capture_output=True, encoding="utf-8", errors="replace")


def test_prints_plain_csv_and_says_what_was_skipped():
    done = table(FILES / "side-by-side-cp1251.csv")
    assert (done.returncode, done.stdout) == (0, (FILES / "expected.csv").read_text())
    assert "Skipped: Row 46" in done.stderr


def test_a_suspect_row_is_named_and_a_falling_one_refused():
    text = (FILES / "plain.csv").read_text().replace("529.932", "529.392")
    done = table("-", text=text)
    assert (done.returncode, done.stdout.count("\n")) == (0, 121)
    assert done.stderr.startswith("Suspect: 50 cm")
    assert "probably 529.932" in done.stderr
    done = table("-", text=text.replace("630.681", "530.681"))
    assert (done.returncode, done.stdout) == (1, "")
    assert "Error: 60 cm" in done.stderr


def test_units_come_from_options_when_headings_give_none():
    text = "100\t1500\n200\t3000,5\n"
    done = table("-", text=text)
    assert done.returncode == 1
    assert "--level-unit and --volume-unit" in done.stderr
    done = table("-", "--level-unit", "cm", "--volume-unit", "l", text=text)
    assert done.stdout == "level_mm,volume_m3\n1000,1.500\n2000,3.0005\n"


def test_a_missing_file_gives_no_traceback(tmp_path):
    done = table(tmp_path / "absent.csv")
    assert done.returncode == 1
    assert done.stderr.startswith("CommandError: Cannot open")

import io
import json
import re

import pytest

from config.management.commands.selfcheck import Command
from metrology import density, selfcheck


def test_prints_the_checksum_and_each_printed_value_beside_ours():
    output = io.StringIO()
    Command(stdout=output).handle(json=False)
    assert re.search(r"SHA-256 of metrology/: [0-9a-f]{64}\n", output.getvalue())
    assert re.search(r"Net mass +28903 +28903 +t +agrees", output.getvalue())


def test_a_wrong_constant_fails_the_check(monkeypatch):
    monkeypatch.setitem(density.BANDS, "fuel_oil", density.Band(838.7, 1163.9, 196.9696, 0.48618))
    output = io.StringIO()
    with pytest.raises(SystemExit) as stop:
        Command(stdout=output).handle(json=True)
    assert stop.value.code == 1
    differing = {example["source"] for example in json.loads(output.getvalue())["examples"] if not example["agrees"]}
    assert differing == {"ГОСТ Р 8.786 А.2"}


def test_the_checksum_follows_names_and_content_but_not_line_ends():
    checksum = selfcheck.checksum({"a.py": b"x\n", "b.py": b"y\n"})
    assert selfcheck.checksum({"b.py": b"y\r\n", "a.py": b"x\r\n"}) == checksum
    assert selfcheck.checksum({"a.py": b"x\n", "b.py": b"z\n"}) != checksum
    assert selfcheck.checksum({"a.py": b"x\n", "c.py": b"y\n"}) != checksum

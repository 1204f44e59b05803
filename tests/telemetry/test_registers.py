import pytest

from telemetry.channels.quantities import Conversion
from telemetry.channels.registers import decode


@pytest.mark.parametrize(
    ("words", "data_type", "order", "expected"),
    [
        ([0x8300, 0x4609], "float32", "CDAB", 8800.75),
        ([0x4609, 0x8300], "float32", "ABCD", 8800.75),
        ([0x0946, 0x0083], "float32", "BADC", 8800.75),
        ([0x0083, 0x0946], "float32", "DCBA", 8800.75),
        ([0xDA77, 0xFB41], "float32", "DCBA", pytest.approx(31.43, abs=0.005)),
        ([0xFF9C], "int16", "ABCD", -100),
        ([0x9CFF], "int16", "DCBA", -100),
        ([0xFF9C], "uint16", "CDAB", 65436),
        ([0x86A0, 0x0001], "uint32", "CDAB", 100_000),
        ([0xFFFE, 0x7960], "int32", "ABCD", -100_000),
        ([0, 0, 0, 0x3FF8], "float64", "CDAB", 1.5),
    ],
)
def test_registers_decode(words, data_type, order, expected):
    assert decode(words, data_type, order) == expected


@pytest.mark.parametrize(
    ("quantity", "unit", "scale", "offset", "number", "expected"),
    [
        ("level", "m", 1, 0, 8.80075, 8800.75),
        ("level", "cm", 0.1, 5, 8800, 8850),
        ("temperature", "k", 0.01, 0, 29315, 20),
        ("temperature", "f", 1, 0, -40, -40),
        ("density", "g_cm3", 1, 0, 0.8561, 856.1),
        ("level", "", 1, 0, float("nan"), "invalid"),
        ("level", "", 1, 0, float("inf"), "invalid"),
        ("level", "", 1, 0, None, "invalid"),
        ("level", "", 1, 0, 65535, "out_of_range"),
        ("level", "", 1, 0, 10**400, "out_of_range"),
        ("temperature", "", 1, 0, -999, "out_of_range"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_numbers_become_stored_values(quantity, unit, scale, offset, number, expected):
    assert Conversion.of(quantity, unit, scale, offset)(number) == expected

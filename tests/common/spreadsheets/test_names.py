from collections import namedtuple

import pytest

from common.spreadsheets.names import Names

Named = namedtuple("Named", "name")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("P12", "Р-12"),
        ("р № 12", "Р-12"),
        ("Р–1/2", "Р-1-2"),
        ("темный мазут", "«Тёмный» мазут"),
        ("М 1", "М 1"),
        ("М1", None),
        ("АИ-95+", None),
        ("Р-1", None),
    ],
)
def test_a_name_is_found_however_it_is_typed_but_never_guessed(typed, meant):
    found = Names(map(Named, ["Р-12", "Р-1-2", "«Тёмный» мазут", "М-1", "М 1", "АИ-95"])).find(typed)
    assert (found and found.name) == meant

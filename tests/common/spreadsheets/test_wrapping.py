import io
import zipfile

import pytest

from common.spreadsheets import Sheet, write_xlsx


@pytest.mark.parametrize(("length", "wraps"), [(60, False), (61, True)])
def test_text_wider_than_the_widest_column_wraps(length, wraps):
    with zipfile.ZipFile(io.BytesIO(write_xlsx([Sheet("Products", [], [["н" * length]])]))) as packed:
        assert (b'wrapText="1"' in packed.read("xl/styles.xml")) is wraps

"""From 16-bit Modbus registers to a number."""

import struct
from collections.abc import Sequence

import numpy as np
from django.db import models
from django.utils.translation import gettext_lazy as _


class DataType(models.TextChoices):
    FLOAT32 = "float32", "float32"
    FLOAT64 = "float64", "float64"
    INT16 = "int16", "int16"
    UINT16 = "uint16", "uint16"
    INT32 = "int32", "int32"
    UINT32 = "uint32", "uint32"


class ByteOrder(models.TextChoices):
    ABCD = "ABCD", _("ABCD: high word first")
    CDAB = "CDAB", _("CDAB: low word first")
    BADC = "BADC", _("BADC: bytes swapped")
    DCBA = "DCBA", _("DCBA: all bytes reversed")


_FORMATS = {"float32": ">f", "float64": ">d", "int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I"}


def width(data_type: str) -> int:
    """How many registers a value takes."""
    return struct.calcsize(_FORMATS[data_type]) // 2


def decode(words: Sequence[int], data_type: str, byte_order: str) -> float:
    """0x8300 0x4609 as a float32 with the low word first is 8800.75."""
    ordered = reversed(words) if byte_order in (ByteOrder.CDAB, ByteOrder.DCBA) else words
    swapped = byte_order in (ByteOrder.BADC, ByteOrder.DCBA)
    packed = b"".join(word.to_bytes(2, "little" if swapped else "big") for word in ordered)
    (number,) = struct.unpack(_FORMATS[data_type], packed)
    # The shortest decimal of a float32, so that 8.8005 m does not become 8800.4999 mm.
    return float(str(np.float32(number))) if data_type == DataType.FLOAT32 else number

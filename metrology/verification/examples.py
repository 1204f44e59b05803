"""Figures printed in РМГ 108 and МП 0074, for `tankfarm selfcheck`. Neither standard works a whole tank through."""

from functools import partial

import numpy as np

from metrology.examples import Example
from metrology.messages import N_
from metrology.verification.geometric.bottom import integrated_depths_mm
from metrology.verification.geometric.protocol import BOTTOM_RADII, BOTTOM_RINGS, Bottom
from metrology.verification.result import capacity_coefficients


def _ring_weight(ring: int) -> float:
    """The weight of f in (Г.12), found by integrating a bottom that falls 1 mm just inside that ring."""
    radius_mm = (np.arange(1, BOTTOM_RINGS + 1) < ring).astype(float)
    bottom = Bottom(np.tile(radius_mm, (BOTTOM_RADII, 1)), centre_mm=1.0)
    return float(1 - integrated_depths_mm(bottom, np.ones(1))[0]) / BOTTOM_RADII


EXAMPLES = [
    Example(
        "РМГ 108 Д.3",
        N_("Capacity coefficient"),
        0.921,
        N_("m³/mm"),
        lambda: capacity_coefficients([225.343, 234.550])[0],
        3,
    ),
    *(
        Example(f"МП 0074 (Г.12), f{ring}", N_("Weight of a ring of the bottom"), printed, "", compute, digits)
        for ring, printed, digits in ((1, 0.005104, 6), (2, 0.02281, 5), (5, 0.07038, 5), (8, 0.11645, 5))
        for compute in [partial(_ring_weight, ring)]
    ),
]

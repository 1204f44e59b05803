"""The bottom: МП 0074 (Г.12), (Г.13), and the liquid that stands between its rises."""

import numpy as np

from metrology.rounding import Floats
from metrology.verification.geometric.protocol import BOTTOM_RADII, Bottom

# Table 4: the centre and the rings I–VIII, as shares of the radius.
RINGS = np.array([0, 0.35, 0.5, 0.61, 0.71, 0.79, 0.86, 0.93, 1])
WEIGHTS = np.array([0.005104, 0.02281, 0.03863, 0.05455, 0.07038, 0.08513, 0.10018, 0.11645])
_CELLS_ALONG = 400
_CELLS_AROUND = 128


def heights_mm(bottom: Bottom) -> Floats:
    """The survey with the centre as its first column. A centre that was not shot is level with ring I."""
    centre_mm = bottom.radii_mm[:, 0].mean() if bottom.centre_mm is None else bottom.centre_mm
    return np.column_stack([np.full(BOTTOM_RADII, centre_mm), bottom.radii_mm])


def rim_mm(bottom: Bottom) -> float:
    """The level of the junction of wall and bottom: the mean of ring VIII."""
    return float(bottom.radii_mm[:, -1].mean())


def ring_falls_mm(bottom: Bottom) -> Floats:
    """(Г.13): f1…f8, the fall from each ring to the next, summed over the radii."""
    return np.asarray(-np.diff(heights_mm(bottom), axis=1).sum(axis=0))


def rise_mm(bottom: Bottom) -> float:
    """The bracket of (Г.12): the bottom's mean height above its rim."""
    return float(WEIGHTS @ ring_falls_mm(bottom))


def mean_depths_mm(bottom: Bottom, levels_mm: Floats) -> Floats:
    """The liquid's volume over the tank's area, at each level.

    Above the bottom's highest point this is (Г.15). Below it, the surveyed surface is integrated, and scaled by the
    few millionths that make the two meet.
    """
    mean_level_mm = rim_mm(bottom) + rise_mm(bottom)
    highest_mm = float(heights_mm(bottom).max())
    depths_mm = integrated_depths_mm(bottom, np.append(levels_mm, highest_mm))
    scale = (highest_mm - mean_level_mm) / depths_mm[-1] if depths_mm[-1] > 1e-6 else 0.0
    return np.where(levels_mm >= highest_mm, levels_mm - mean_level_mm, depths_mm[:-1] * scale)


def integrated_depths_mm(bottom: Bottom, levels_mm: Floats) -> Floats:
    """Cuts the surface, straight between the surveyed points, into cells, and sums the depth over the wet ones."""
    shares = (np.arange(_CELLS_ALONG) + 0.5) / _CELLS_ALONG
    along = np.array([np.interp(shares, RINGS, radius) for radius in heights_mm(bottom)])
    turn = ((np.arange(_CELLS_AROUND // BOTTOM_RADII) + 0.5) * BOTTOM_RADII / _CELLS_AROUND)[:, None, None]
    cells_mm = along * (1 - turn) + np.roll(along, -1, axis=0) * turn
    areas = np.broadcast_to(shares / (shares.sum() * _CELLS_AROUND), cells_mm.shape).ravel()
    order = np.argsort(cells_mm, axis=None)
    cells_mm = cells_mm.ravel()[order]
    areas = areas[order]
    wet = np.searchsorted(cells_mm, levels_mm)
    wet_area = np.r_[0, np.cumsum(areas)][wet]
    under_wet = np.r_[0, np.cumsum(areas * cells_mm)][wet]
    return np.asarray(levels_mm * wet_area - under_wet)

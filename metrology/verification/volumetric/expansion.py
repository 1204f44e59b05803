"""The coefficient of volume expansion of oil: РМГ 108 table Г.1."""

from bisect import bisect_right

# β·10⁶ in 1/°C, by the lowest density of the row in kg/m³. A column is 5 °C wide, and the first starts at 5 °C.
# The standard prints 832 at 845 kg/m³ and 15 °C, between 854 and 851: a misprint.
_TABLE = {
    830: (887, 886, 884, 884, 883, 881, 879, 877, 876),
    835: (875, 874, 872, 872, 871, 868, 867, 865, 863),
    840: (864, 863, 861, 860, 858, 856, 855, 853, 851),
    845: (855, 854, 852, 851, 848, 847, 845, 843, 842),
    850: (846, 845, 843, 842, 839, 838, 836, 834, 833),
    855: (836, 835, 833, 832, 830, 829, 827, 825, 823),
    860: (826, 825, 824, 822, 821, 820, 818, 816, 814),
    865: (817, 815, 814, 813, 811, 810, 808, 807, 805),
    870: (808, 806, 805, 804, 802, 800, 799, 798, 796),
    875: (799, 797, 796, 794, 793, 792, 790, 789, 787),
    880: (790, 788, 786, 785, 784, 783, 782, 780, 778),
    885: (781, 779, 777, 776, 775, 774, 773, 772, 770),
    890: (772, 771, 769, 768, 766, 765, 764, 763, 762),
    895: (757, 756, 754, 753, 752, 751, 750, 749, 748),
    900: (742, 741, 740, 739, 738, 737, 736, 735, 734),
    910: (727, 726, 725, 724, 723, 722, 721, 720, 719),
    920: (711, 710, 709, 708, 707, 706, 705, 704, 703),
    930: (696, 695, 694, 693, 692, 691, 690, 689, 688),
}
_ROWS = tuple(_TABLE)
_END_KG_M3 = 940
_FIRST_C = 5
_END_C = 50
_COLUMN_C = 5


def tabulated_beta(density_kg_m3: float, temperature_c: float) -> float | None:
    """β in 1/°C, or None outside the table."""
    if not (_ROWS[0] <= density_kg_m3 < _END_KG_M3 and _FIRST_C <= temperature_c < _END_C):
        return None
    row = _TABLE[_ROWS[bisect_right(_ROWS, density_kg_m3) - 1]]
    return row[int(temperature_c - _FIRST_C) // _COLUMN_C] / 1e6


def computed_beta(beta15_per_c: float, temperature_c: float) -> float:
    """β = β15 + 1.6·β15²·(t − 15), for oil that the table does not cover."""
    return beta15_per_c + 1.6 * beta15_per_c**2 * (temperature_c - 15)

"""Appendix Б of МП 0074 as pages of a form."""

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from calibration.protocols.layout.shared import GAS_LIMIT, MEANS_TITLE, means_errors
from calibration.protocols.layout.tables import Part, Points, Rings, Seams, Table
from calibration.protocols.layout.values import Value
from metrology.verification.geometric.protocol import BOTTOM_RADII, MOST_COURSES, MOST_INTERNALS, MOST_POINTS
from metrology.verification.standards import MP0074

RING_NAMES = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII")

POINTS = Points(
    "sections",
    _("Points of the sections (Б.4)"),
    _("Generatrix"),
    (
        Value(
            "distance_mm",
            _("Slope distance, mm"),
            unit="mm",
            headings=("Наклонное расстояние", "Расстояние", "Slope distance", "Distance", "SD"),
        ),
        Value(
            "horizontal",
            _("Horizontal angle, °"),
            "angle",
            headings=("Горизонтальный угол", "Horizontal angle", "Hz", "HA"),
        ),
        Value(
            "zenith",
            _("Zenith angle, °"),
            "angle",
            headings=("Зенитный угол", "Вертикальный угол", "Zenith angle", "Vertical angle", "Vz", "VA"),
        ),
    ),
    telling=("distance_mm", "horizontal", "zenith"),
    most_rows=2 * MOST_COURSES * MOST_POINTS,
    spare_rows=0,
    help=_(
        "Type an angle in decimal degrees, or as 97 11 17 for 97°11′17″. "
        "Generatrix 12 closes the circle and may stay empty."
    ),
)
SEAMS = Seams(
    "seam_heights_mm",
    _("Heights of the seams (Б.5)"),
    _("Course"),
    (Value("near", _("Zero generatrix, mm"), unit="mm"), Value("far", _("Opposite generatrix, mm"), unit="mm")),
    telling=("near", "far"),
    most_rows=MOST_COURSES,
    spare_rows=8,
    help=_("The top of each course, from the junction of wall and bottom."),
)
RINGS = Rings(
    "bottom.radii_mm",
    _("Bottom (Б.6)"),
    _("Radius"),
    tuple(
        Value(f"ring_{name}", format_lazy(_("Ring {}, mm"), name), unit="mm", headings=(name,)) for name in RING_NAMES
    ),
    telling=tuple(f"ring_{name}" for name in RING_NAMES),
    most_rows=BOTTOM_RADII,
    spare_rows=0,
    help=_("Heights above the dip point; below it they are negative. Ring VIII is at the wall."),
)
INTERNALS = Table(
    "internals",
    _("Internal parts (Б.9)"),
    _("Part"),
    (
        Value("name", _("Name of the part"), "text"),
        Value("diameter_mm", _("Diameter, mm"), unit="mm", headings=("Диаметр", "Diameter")),
        Value("volume_m3", _("Or volume, m³"), unit="m3", headings=("Объем", "Volume")),
        Value("from_mm", _("Lower end, mm"), unit="mm", headings=("Нижняя граница", "Lower end")),
        Value("to_mm", _("Upper end, mm"), unit="mm", headings=("Верхняя граница", "Upper end")),
        Value(
            "wall_distance_mm", _("From the wall, mm"), unit="mm", headings=("Расстояние от стенки", "From the wall")
        ),
        Value("adds", _("Adds volume"), "yes_no"),
    ),
    telling=("from_mm", "to_mm"),
    most_rows=MOST_INTERNALS,
    help=_(
        "Give the diameter of an upright cylinder, or the volume of any other part. Its ends are levels from the dip "
        "point. A manhole adds volume."
    ),
)

CONDITIONS = (
    Value("air_temperature_c", _("Air temperature, °C")),
    Value("air_pressure_kpa", _("Air pressure, kPa")),
    Value(
        "wall_temperature_c",
        _("Wall temperature, °C"),
        help=_("The table is reduced from it to 20 °C; if it is empty, from the air's."),
    ),
    Value("wall_expansion", _("Expansion of the wall, 1/°C"), help=_("If empty, 0.0000125.")),
    GAS_LIMIT,
)
CHECKS = (
    Value("checks.inspection", _("Inspection passed"), "yes_no"),
    Value("checks.cleaned", _("Tank cleaned and ventilated"), "yes_no"),
)
HEIGHTS = (
    Value("base_height_mm", _("Base height, mm"), readings=2, help=_("To the mark from which levels are read.")),
    Value("hatch_top_mm", _("To the top of the hatch, mm"), readings=2, help=_("If the hatch also has a mark.")),
    Value("dead_height_mm", _("Height of the dead cavity, mm"), readings=2),
)
DIP_POINT = (
    Value("dip_point.radius_mm", _("Dip point from the axis, mm")),
    Value("dip_point.angle_deg", _("Angle of the dip point, °"), "angle", readings=2),
    Value("dip_point.height_mm", _("Height of the dip point, mm"), readings=2, help=_("Should read 0.")),
)
BOTTOM = (
    Value("bottom.centre_mm", _("Centre of the bottom, mm"), help=_("If empty, level with ring I.")),
    Value(
        "previous_dead_cavity.volume_m3",
        _("Previous capacity of the dead cavity, m³"),
        only="periodic",
        help=_("Only when the bottom is not surveyed again (4.4)."),
    ),
    Value("previous_dead_cavity.base_height_mm", _("Previous base height, mm"), only="periodic"),
)
ROOF = (
    Value("roof.mass_kg", _("Mass of the pontoon or roof, kg"), only="roof", help=_("Do not list it as a part too.")),
    Value(
        "roof.calibration_density_kg_m3",
        _("Density for which it is deducted, kg/m³"),
        only="roof",
        help=_("For a floating roof, that at which its gap is measured."),
    ),
    Value("roof.rests_below_mm", _("It rests on its legs below, mm"), only="roof"),
    Value("roof.afloat_from_mm", _("It floats from, mm"), only="roof"),
)
NO_INTERNALS = Value("checks.no_internals", _("The tank has no internal parts"), "yes_no", is_optional=True)

PARTS = (
    Part(
        "conditions",
        _("Conditions"),
        ((_("Conditions (Б.2)"), CONDITIONS), (_("Checks"), CHECKS), (MEANS_TITLE, means_errors(MP0074))),
    ),
    Part("heights", _("Heights"), ((_("Heights (Б.3, Б.7)"), HEIGHTS), (_("Dip point (Б.8)"), DIP_POINT)), SEAMS),
    Part("sections", _("Sections"), table=POINTS),
    Part("bottom", _("Bottom"), (("", BOTTOM),), RINGS),
    Part("internals", _("Internal parts"), ((_("Roof or pontoon"), ROOF), ("", (NO_INTERNALS,))), INTERNALS),
)

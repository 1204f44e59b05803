"""Appendix Б of РМГ 108 as pages of a form."""

from django.utils.translation import gettext_lazy as _

from calibration.protocols.layout.shared import GAS_LIMIT, MEANS_TITLE, means_errors
from calibration.protocols.layout.tables import Part, Table
from calibration.protocols.layout.values import Value
from metrology.verification.standards import RMG108
from metrology.verification.volumetric.protocol import MOST_DOSES, MOST_FLOW_TESTS

MODES = {"static": _("Static"), "dynamic": _("Dynamic"), "combined": _("Combined")}
FIVE_OR_MORE = _("At least five readings. An outlier is dropped and shown.")

DOSES = Table(
    "doses",
    _("Doses (Б.7)"),
    _("Dose"),
    (
        Value("level_mm", _("Level, mm"), unit="mm", headings=("Уровень", "Взлив", "Level", "H", "Hj")),
        Value(
            "pulses",
            _("Counter, pulses"),
            headings=("Показание счетчика", "Показания счетчика", "Импульсы", "Число импульсов", "Pulses", "N", "Nj"),
        ),
        Value(
            "tank_c",
            _("Tank temperature, °C"),
            "spots",
            unit="C",
            headings=("Температура в резервуаре", "Температура резервуара", "в резервуаре", "Tank temperature", "Tр"),
        ),
        Value(
            "meter_c",
            _("Meter temperature, °C"),
            unit="C",
            headings=(
                "Температура в счетчике",
                "Температура счетчика",
                "Температура в трубопроводе",
                "Tт",
                "Meter temperature",
            ),
        ),
        Value(
            "pressure_mpa",
            _("Pressure, MPa"),
            headings=("Избыточное давление в счетчике", "Давление", "Избыточное давление", "Pressure", "P"),
        ),
        Value("time_s", _("Elapsed time, s"), headings=("Время от начала", "Elapsed time")),
    ),
    telling=("level_mm", "pulses"),
    most_rows=MOST_DOSES,
    first=0,
    spare_rows=15,
    help=_(
        "Dose 0 is the initial one, at level 0. The counter runs on from dose to dose. Leave the tank's temperature "
        "empty between samples, or give up to three levels as 6,1; 6,2; 6,3. Clear a row to delete it."
    ),
)
FLOW_TESTS = Table(
    "flow_tests",
    _("Flow tests (10.6.4)"),
    _("Flow test"),
    (Value("pulses", _("Pulses counted")), Value("seconds", _("Stopwatch, s"), headings=("Секундомер", "Stopwatch"))),
    telling=("pulses", "seconds"),
    most_rows=MOST_FLOW_TESTS,
)

CONDITIONS = (
    Value("mode", _("Way of filling"), "choice", choices=MODES),
    Value("air_temperature_c", _("Air temperature, °C")),
    GAS_LIMIT,
)
CHECKS = (
    Value("checks.inspection", _("Inspection passed"), "yes_no", only="primary"),
    Value("checks.emptied", _("Tank emptied as required"), "yes_no"),
    Value("checks.leak_free", _("Measuring system tight"), "yes_no"),
    Value("checks.air_free", _("No air in the system"), "yes_no"),
    Value("checks.dry_weather", _("No rain or snow"), "yes_no"),
    Value("checks.continuous", _("Filled without a long break"), "yes_no"),
)
HEIGHTS = (
    Value("base_height_mm", _("Base height, mm"), readings=8, help=FIVE_OR_MORE),
    Value("neck_height_mm", _("Height of the neck, mm"), readings=8),
    Value("initial_level_mm", _("Lowest permitted initial level, mm"), readings=8),
    Value("dead_height_mm", _("Height of the dead cavity, mm"), readings=2),
    Value(
        "previous_dead_height_mm",
        _("Or its previous height, mm"),
        only="periodic",
        help=_("If both are empty, it is carried over from the tank's previous table."),
    ),
    Value("roof_top_mm", _("Top position of the floating roof, mm"), only="floating_roof"),
    Value(
        "afloat_from_mm",
        _("The roof floats from, mm"),
        only="floating_roof",
        help=_("This is also the initial level (3.13)."),
    ),
    Value(
        "initial_volume_m3",
        _("Volume below the origin, m³"),
        only="periodic",
        help=_("If empty, it is carried over from the tank's previous table."),
    ),
)
EXPANSION = (
    Value("wall_expansion", _("Expansion of the wall, 1/°C"), help=_("If empty, 0.00000975.")),
    Value("tape_expansion", _("Expansion of the tape, 1/°C"), help=_("If empty, 0.0000125.")),
)
LIQUID = (
    Value("density_kg_m3", _("Density at the initial dose, kg/m³")),
    Value("compressibility_per_mpa", _("Compressibility, 1/MPa"), help=_("If empty, 0.0009.")),
    Value("viscosity_mm2_s", _("Viscosity, mm²/s")),
)
METER = (
    Value("pulses_per_m3", _("Meter factor, pulses/m³")),
    Value("nominal_flow_m3_h", _("Nominal flow, m³/h")),
    Value("flow_range_m3_h", _("The rig's flow, from and to, m³/h"), readings=2),
    Value("viscosity_range_mm2_s", _("The rig's viscosity, from and to, mm²/s"), readings=2),
)

PARTS = (
    Part(
        "conditions",
        _("Conditions"),
        ((_("Conditions (Б.2)"), CONDITIONS), (_("Checks"), CHECKS), (MEANS_TITLE, means_errors(RMG108))),
    ),
    Part("heights", _("Heights"), ((_("Heights (Б.3–Б.5, Б.8)"), HEIGHTS), (_("Materials (Б.5)"), EXPANSION))),
    Part("meter", _("Liquid and meter"), ((_("Liquid (Б.6)"), LIQUID), (_("Meter (Б.9)"), METER)), FLOW_TESTS),
    Part("doses", _("Doses"), table=DOSES),
)

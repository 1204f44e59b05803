from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.models import StoredFile, Versioned
from farm.models import SiteRecord, Tank, User


def _millimetres(label: object) -> models.PositiveIntegerField:
    return models.PositiveIntegerField(label, null=True, blank=True)


class CalibrationTable(SiteRecord, Versioned):
    """A draft until it is approved; from then on it cannot change."""

    immutable_once = "approved_at"

    tank = models.ForeignKey(Tank, models.PROTECT, "tables", verbose_name=_("tank"))
    number = models.PositiveIntegerField(_("version"), null=True)
    rows = models.JSONField(help_text="[level_mm, volume_m3] pairs, ascending.")
    source = models.CharField(_("source"), max_length=200, blank=True)

    certificate = models.CharField(_("certificate of verification"), max_length=100, blank=True)
    certificate_file = models.ForeignKey(StoredFile, models.PROTECT, "+", null=True, blank=True)
    valid_from = models.DateField(_("in force from"), null=True, blank=True)
    valid_until = models.DateField(_("valid until"), null=True, blank=True)
    error_pct = models.DecimalField(_("error of the table, %"), max_digits=4, decimal_places=3, null=True, blank=True)
    base_height_mm = _millimetres(_("base height, mm"))
    origin_mm = models.IntegerField(_("height of the table's zero above the dip point, mm"), default=0)
    dead_cavity_mm = models.PositiveIntegerField(_("height of the dead cavity, mm"), default=0)
    limit_level_mm = _millimetres(_("limit level, mm"))

    rests_below_mm = _millimetres(_("the roof or pontoon rests below, mm"))
    afloat_from_mm = _millimetres(_("the roof or pontoon floats from, mm"))
    pontoon_mass_kg = models.PositiveIntegerField(_("mass of the pontoon, kg"), null=True, blank=True)
    calibration_density_kg_m3 = models.DecimalField(
        _("density at calibration, kg/m³"), max_digits=5, decimal_places=1, null=True, blank=True
    )
    roof_diameter_mm = _millimetres(_("diameter of the roof, mm"))
    roof_openings_mm = models.JSONField(_("diameters of the openings in the roof, mm"), default=list, blank=True)
    calibration_gap_mm = _millimetres(_("roof gap at calibration, mm"))
    ullage_correction_mm = models.IntegerField(_("ullage correction ΔHб, mm"), default=0)

    created_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("uploaded by"))
    created_at = models.DateTimeField(default=timezone.now)
    approved_by = models.ForeignKey(User, models.PROTECT, "+", null=True, blank=True, verbose_name=_("approved by"))
    approved_at = models.DateTimeField(_("approved"), null=True, blank=True)

    class Meta:
        verbose_name = _("calibration table")
        constraints = [models.UniqueConstraint(fields=["tank", "number"], name="one_table_per_version")]

    def __str__(self) -> str:
        if self.number:
            return gettext("%(tank)s, table v%(number)s") % {"tank": self.tank, "number": self.number}
        return gettext("%(tank)s, draft table") % {"tank": self.tank}

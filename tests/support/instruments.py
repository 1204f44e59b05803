"""Instruments for tests."""

from datetime import date

from calibration.instruments import services
from calibration.instruments.models import ERROR_FIELDS, Instrument

USUAL_ERRORS = {"level_error_mm": "3", "temperature_error_c": "0.2", "density_error_kg_m3": "0.5"}


def add_instrument(depot, kind="tape", *, verified_on=date(2020, 1, 1), valid_until=date(2099, 1, 1), **values):
    """With one passed verification, unless `verified_on` is None. Its error is the one the standards assume."""
    error = ERROR_FIELDS[kind][0]
    usual = {"kind": kind, "type_number": "100-20", "serial": f"{Instrument.objects.count() + 1:04}"}
    values = usual | {error: USUAL_ERRORS[error]} | values
    values = {name: str(value) if isinstance(value, float) else value for name, value in values.items()}
    instrument = services.save_instrument(depot.metrologist, depot.site, Instrument(), values)
    if verified_on:
        # Not through the service, which allows no validity long enough for a test whose clock may be anywhere.
        instrument.verifications.create(
            site=depot.site,
            verified_on=verified_on,
            passed=True,
            valid_until=valid_until,
            recorded_by=depot.metrologist,
        )
    return instrument


def fail_verification(depot, instrument, day):
    return services.record_verification(depot.metrologist, instrument, verified_on=day, passed=False)

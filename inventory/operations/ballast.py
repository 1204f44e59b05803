"""Which sample gives a movement its ballast."""

from datetime import timedelta

from inventory.gaugings.models import Gauging
from inventory.gaugings.samples import samples_of
from inventory.operations.models import Movement
from labs.models import Analysis, Sample

OLDEST_SAMPLE = timedelta(days=31)


def samples_of_contents(gauging: Gauging) -> list[Sample]:
    """Samples of what the tank held at this gauging: those taken with it, then any since and until it was filled."""
    moment = gauging.taken_at
    inflows = Movement.objects.live().filter(tank_id=gauging.tank_id, direction=Movement.Direction.IN)
    earliest = moment - OLDEST_SAMPLE
    latest = moment + OLDEST_SAMPLE
    filled = inflows.filter(ended_at__range=(earliest, moment)).order_by("-ended_at").first()
    refilled = inflows.exclude(ended_at__lte=moment).order_by("started_at").values_list("started_at", flat=True).first()
    span = (filled.ended_at if filled else earliest, min(refilled or latest, latest))
    still = Sample.objects.filter(tank_id=gauging.tank_id, product_id=gauging.product_id, cancelled_at=None)
    between = sorted(
        still.filter(taken_at__range=span).select_related("current"), key=lambda each: abs(each.taken_at - moment)
    )
    # The receipt's own sample may be a little older than its closing gauging.
    closing = filled.closing if filled else None
    at_filling = samples_of(closing, closing.result.level_mm) if closing else []
    return list(dict.fromkeys([*samples_of(gauging, gauging.result.level_mm), *between, *at_filling]))


def ballast_sample(movement: Movement) -> Sample | None:
    """The one named, else the one already used, else the nearest, which is waited for while it is being tested."""
    used = movement.analysis.sample if movement.analysis else None
    for sample in (movement.sample, used):
        if sample and not sample.cancelled_at:
            return sample
    if not (filled := movement.filled_gauging):
        return None
    candidates = samples_of_contents(filled)
    # One that was approved for density alone gives way to a fully tested one.
    tested = (each for each in candidates if not each.current or each.current.ballast)
    return next(tested, candidates[0] if candidates else None)


def ballast_analysis(movement: Movement) -> Analysis | None:
    sample = ballast_sample(movement)
    return sample.current if sample and sample.current and sample.current.ballast else None


def samples_between_fillings(gauging: Gauging) -> list[Sample]:
    """Part-way through a receipt the tank holds a mixture that no other sample stands for."""
    inflows = Movement.objects.live().filter(tank_id=gauging.tank_id, direction=Movement.Direction.IN)
    filling = inflows.filter(started_at__lt=gauging.taken_at).exclude(ended_at__lte=gauging.taken_at)
    return [] if filling.exists() else samples_of_contents(gauging)

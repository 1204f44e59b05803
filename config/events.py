"""What follows from each event, in the order in which it happens.

A service calls these inside its transaction. Any step may refuse the whole change by raising ValidationError.
"""

from collections.abc import Collection, Sequence

from calibration.instruments.models import InstrumentVerification
from calibration.protocols import reactions as protocols
from calibration.schedule import reactions as schedule
from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import forget_cached_tables
from farm.models import Site, User
from inventory.acts import reactions as acts
from inventory.balance import reactions as books
from inventory.corrections import reactions as corrections
from inventory.gaugings import reactions as gaugings
from inventory.gaugings.models import Gauging
from inventory.operations import reactions as operations
from inventory.operations.models import Movement, Operation
from labs import reactions as labs
from labs import starting_values
from labs.models import Analysis, Sample
from telemetry import reactions as telemetry

# The farm


def site_created(site: Site) -> None:
    starting_values.supply(site)


# Calibration


def instrument_verified(verification: InstrumentVerification, user: User) -> None:
    schedule.close_instruments_plan(verification, user)


def table_approving(table: CalibrationTable) -> None:
    """Before the table is saved as approved."""
    protocols.hold_table_to_its_protocol(table)


def table_approved(table: CalibrationTable, user: User) -> None:
    forget_cached_tables()
    schedule.close_tanks_plan(table, user)
    gaugings.retry_waiting(table.tank)
    corrections.offer_for_table(table, user)


# The laboratory


def analysis_approved(analysis: Analysis, user: User) -> None:
    labs.tell_of_bad_quality(analysis)
    gaugings.retry_waiting(analysis.sample.tank)
    operations.retry_waiting(analysis.sample)
    operations.take_passport_with_same_ballast(analysis)
    corrections.offer_for_retest(analysis, user)


def sample_cancelled(sample: Sample, user: User) -> None:
    operations.retry_waiting(sample)
    corrections.offer_for_cancelled_sample(sample, user)


# Gaugings


def gaugings_computed(gauging_ids: Sequence[int]) -> None:
    """Their results were stored or replaced. For a gauging that was just signed, its task gets here."""
    operations.recalculate_on(gauging_ids)
    gauging_results_stored(gauging_ids)


def gauging_results_stored(gauging_ids: Sequence[int]) -> None:
    """What follows once their operations are up to date. A confirmed recalculation computes those itself."""
    books.review_gaugings(gauging_ids)
    telemetry.compare_with_the_gauge(gauging_ids)


def gauging_superseded(old: Gauging, new: Gauging, user: User) -> None:
    """`new.cancels` tells a cancellation from a correction."""
    operations.follow_correction(old, new, user)
    books.review_correction(old, new)


# Operations


def movement_starting(movement: Movement) -> None:
    """Before a movement on an opening gauging is first saved."""
    books.refuse_start_before_count(movement)


def movements_entered(movements: Sequence[Movement], *, were_open: bool = False) -> None:
    """They were opened, closed, written off or imported."""
    books.review_movements(movements, were_open=were_open)


def movements_computed(movements: Sequence[Movement], *, times_changed: bool = False) -> None:
    """Their results were stored or replaced."""
    acts.mark_disagreements(movements, times_changed)
    books.review_new_masses(movements)


def documents_changed(operation: Operation, fields: Collection[str]) -> None:
    acts.keep_documents(operation, fields)


def operation_cancelled(operation: Operation) -> None:
    acts.refuse_while_on_paper(operation)
    acts.mark_after_cancelled_inflow(operation)
    books.review_movements(operation.movements.all())

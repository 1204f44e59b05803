"""The way from an empty site to its first act."""

from farm import registry
from farm.models import Site
from farm.registry import ChecklistStep


def steps_of(site: Site) -> list[tuple[ChecklistStep, bool]]:
    """Each step and whether it is done, the optional ones last; nothing once the last needed step is done."""
    steps = sorted(registry.checklist, key=lambda step: (step.optional, step.order))
    if [step for step in steps if not step.optional][-1].is_done(site):
        return []
    return [(step, step.is_done(site)) for step in steps]


def next_step(site: Site | None, roles: set[str]) -> ChecklistStep | None:
    """The first step that is still needed, if it falls to one of these roles."""
    waiting = [step for step, done in steps_of(site) if not done and not step.optional] if site else []
    return waiting[0] if waiting and waiting[0].role in roles else None

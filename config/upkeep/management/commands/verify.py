import hashlib
from collections.abc import Iterator
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils import timezone, translation

from common import triggers
from common.models import StoredFile
from config.upkeep.archive import snapshot
from farm.models import Site
from inventory.acts.models import Act
from inventory.acts.verifying import verify_act, verify_discrepancy_acts, verify_numbering
from inventory.gaugings.models import Gauging
from inventory.stocktaking.verifying import verify_books


def faults() -> Iterator[str]:
    yield from (f"The trigger {name} is missing. Run `tankfarm migrate`." for name in triggers.missing())
    for site in Site.objects.all():
        yield from (f"{site}: {fault}" for fault in [*verify_numbering(site), *verify_discrepancy_acts(site)])
        for act in Act.objects.filter(site=site).order_by("pk").iterator(50):
            yield from (f"{site}, act {act.number}: {fault}" for fault in verify_act(act))
    for file in StoredFile.objects.exclude(pk__in=Act.objects.values("pdf")).iterator(4):
        if hashlib.sha256(file.content).hexdigest() != file.sha256:
            yield f"The stored file {file.pk}, {file.name}, does not match its hash."
    yield from (
        f"Gauging {pk} has no result." for pk in Gauging.objects.filter(result=None).values_list("pk", flat=True)
    )


class Command(BaseCommand):
    help = "Recomputes every issued act, checks the books, hashes, numbering and triggers, and changes nothing."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--strict", action="store_true", help="fail on a warning too")

    def handle(self, *args: Any, **options: Any) -> None:
        count = warnings = 0
        with snapshot(), translation.override("en"):
            for fault in faults():
                self.stdout.write(fault)
                count += 1
            for site in Site.objects.all():
                with timezone.override(site.zone):
                    verdict = verify_books(site)
                for fault in verdict.faults:
                    self.stdout.write(f"{site}: {fault}")
                for warning in verdict.warnings:
                    self.stdout.write(f"Warning. {site}: {warning}")
                count += len(verdict.faults)
                warnings += len(verdict.warnings)
            acts = Act.objects.count()
        summary = f"Acts checked: {acts}. {f'Faults: {count}.' if count else 'No faults.'}"
        summary += f" Warnings: {warnings}." if warnings else ""
        if count or (warnings and options["strict"]):
            raise CommandError(summary)
        self.stdout.write(summary)

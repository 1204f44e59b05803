import hashlib
from collections.abc import Iterator
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import translation

from common import triggers
from common.models import StoredFile
from config.upkeep.archive import snapshot
from farm.models import Site
from inventory.acts.models import Act
from inventory.acts.verifying import verify_act, verify_numbering
from inventory.gaugings.models import Gauging


def faults() -> Iterator[str]:
    yield from (f"The trigger {name} is missing. Run `tankfarm migrate`." for name in triggers.missing())
    for site in Site.objects.all():
        yield from (f"{site}: {fault}" for fault in verify_numbering(site))
        for act in Act.objects.filter(site=site).order_by("pk").iterator(50):
            yield from (f"{site}, act {act.number}: {fault}" for fault in verify_act(act))
    for file in StoredFile.objects.exclude(pk__in=Act.objects.values("pdf")).iterator(4):
        if hashlib.sha256(file.content).hexdigest() != file.sha256:
            yield f"The stored file {file.pk}, {file.name}, does not match its hash."
    yield from (
        f"Gauging {pk} has no result." for pk in Gauging.objects.filter(result=None).values_list("pk", flat=True)
    )


class Command(BaseCommand):
    help = "Recomputes every issued act from its frozen input, and checks PDFs' hashes, numbering and triggers."
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        count = 0
        with snapshot(), translation.override("en"):
            for fault in faults():
                self.stdout.write(fault)
                count += 1
            acts = Act.objects.count()
        if count:
            raise CommandError(f"Acts checked: {acts}. Faults: {count}.")
        self.stdout.write(f"Acts checked: {acts}. No faults.")

"""Version 1.0.0 kept a tank's changes of product only in the audit trail, which gives products by name."""

from datetime import timedelta
from typing import Any

from django.db import migrations


def _named(renamings: list[Any], products: list[Any], name: str, entry: Any) -> int | None:
    """The product that had this name when the entry was made."""
    names = {product.pk: product.name for product in products}
    for later in reversed([each for each in renamings if each.pk > entry.pk]):
        names[later.object_id] = later.changes["name"][0]
    return next((pk for pk in sorted(names) if names[pk] == name), None)


def recover(apps: Any, schema_editor: Any) -> None:
    edits = apps.get_model("common", "AuditEntry").objects.filter(action="changed").order_by("pk")
    renamings = list(edits.filter(model="farm.product", changes__has_key="name"))
    Change, Gauging = apps.get_model("farm", "ProductChange"), apps.get_model("gaugings", "Gauging")
    for tank in apps.get_model("farm", "Tank").objects.filter(product_changes=None):
        products = list(apps.get_model("farm", "Product").objects.filter(site=tank.site_id))
        gaugings = Gauging.objects.filter(tank=tank)
        live = gaugings.filter(superseded_by=None, cancels=False).order_by("taken_at")
        entries = list(edits.filter(model="farm.tank", object_id=tank.pk, changes__has_key="product"))
        held = [_named(renamings, products, each.changes["product"][0], each) for each in entries] + [tank.product_id]
        last: Any = None
        for entry, previous, product in zip(entries, held, held[1:], strict=False):
            # Before the first gauging it only mended the set-up.
            if not previous or not product or not gaugings.filter(signed_at__lte=entry.at).exists():
                continue
            # It was entered late if the gaugings just before it are of the new product.
            earlier = live.filter(taken_at__lte=entry.at)
            old = earlier.exclude(product=product).last()
            new = earlier.filter(taken_at__gt=old.taken_at).first() if old else None
            since = new.taken_at if new else entry.at
            last = max(since, last + timedelta(microseconds=1)) if last else since
            Change.objects.create(site_id=tank.site_id, tank=tank, previous_id=previous, product_id=product, since=last)


class Migration(migrations.Migration):
    dependencies = [
        ("balance", "0001_initial"),
        ("common", "0002_audit_labels"),
        ("farm", "0003_product_changes_and_past_calendars"),
    ]

    operations = [migrations.RunPython(recover, migrations.RunPython.noop, elidable=True)]

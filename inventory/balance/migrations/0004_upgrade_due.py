"""Leaves word for `inventory.balance.services.finish_upgrade`, which `tankfarm migrate` calls."""

from typing import Any

from django.db import migrations


def leave_word(apps: Any, schema_editor: Any) -> None:
    if apps.get_model("farm", "Site").objects.exists():
        apps.get_model("common", "Counter").objects.get_or_create(name="books to upgrade")


class Migration(migrations.Migration):
    dependencies = [("balance", "0003_seals_and_revaluations")]

    operations = [migrations.RunPython(leave_word, migrations.RunPython.noop, elidable=True)]

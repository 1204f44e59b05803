from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps


def name_the_basis(apps: StateApps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    movements = apps.get_model("operations", "Movement").objects.using(schema_editor.connection.alias)
    movements.filter(opening=None).update(basis="stated")
    movements.filter(figures__stated=True).update(basis="imported")


class Migration(migrations.Migration):
    dependencies = [("operations", "0003_basis")]

    operations = [migrations.RunPython(name_the_basis, migrations.RunPython.noop, elidable=True)]

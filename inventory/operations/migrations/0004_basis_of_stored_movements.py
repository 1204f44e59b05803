from django.db import migrations


def name_the_basis(apps, schema_editor):
    movements = apps.get_model("operations", "Movement").objects.using(schema_editor.connection.alias)
    movements.filter(opening=None).update(basis="stated")
    movements.filter(figures__stated=True).update(basis="imported")


class Migration(migrations.Migration):
    dependencies = [("operations", "0003_basis")]

    operations = [migrations.RunPython(name_the_basis, migrations.RunPython.noop, elidable=True)]

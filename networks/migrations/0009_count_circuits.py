"""Before there were modes, a plan's cost was its number of circuits."""

from typing import Any

from django.db import migrations, models
from django.db.models.functions import Cast


def count_circuits(apps: Any, _: Any) -> None:
    plans = apps.get_model("networks", "Plan").objects
    plans.update(circuit_count=Cast("cost", models.IntegerField()))


class Migration(migrations.Migration):
    dependencies = [("networks", "0008_equipment")]
    operations = [migrations.RunPython(count_circuits, migrations.RunPython.noop)]

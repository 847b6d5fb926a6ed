"""Release 0.1.0 had only the thermal emulator. Its submissions say so, and its studies keep it."""

from typing import Any

from django.db import migrations


def name_the_thermal_model(apps: Any, _: Any) -> None:
    submissions = apps.get_model("annealing", "Submission").objects
    submissions.filter(sampler="emulator").update(emulator_model="thermal")
    apps.get_model("annealing", "Study").objects.update(emulator_model="thermal")


class Migration(migrations.Migration):
    dependencies = [("annealing", "0008_real_hardware")]
    operations = [migrations.RunPython(name_the_thermal_model, migrations.RunPython.noop)]

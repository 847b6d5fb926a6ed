"""A loop's solver may be a plugin, whose name has up to 32 characters."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("networks", "0003_correct_stored_results")]

    operations = [
        migrations.AlterField(
            model_name="controlloop",
            name="solver",
            field=models.CharField(help_text="A classical solver, or a sampler.", max_length=32),
        ),
    ]

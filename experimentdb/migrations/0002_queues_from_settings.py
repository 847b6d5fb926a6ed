"""The settings name the queues. No table changes."""

from django.db import migrations, models

import experimentdb.models.jobs


class Migration(migrations.Migration):
    dependencies = [
        ("experimentdb", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="job",
            name="queue",
            field=models.CharField(
                choices=experimentdb.models.jobs.queue_choices,
                help_text="Which workers do it.",
                max_length=12,
            ),
        ),
    ]

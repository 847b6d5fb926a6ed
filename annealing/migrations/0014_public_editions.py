"""What is added to a public study waits until it is published again."""

from django.apps.registry import Apps
from django.db import migrations, models


def note_public_links(apps: Apps, schema_editor: object) -> None:
    studies = apps.get_model("annealing", "Study")
    newest = studies.submissions.through.objects.aggregate(newest=models.Max("pk"))["newest"]
    studies.objects.filter(published=True).update(last_public_link=newest or 0)


class Migration(migrations.Migration):
    dependencies = [
        ("annealing", "0013_count_energy_gaps"),
    ]

    operations = [
        migrations.AddField(
            model_name="study",
            name="last_public_link",
            field=models.BigIntegerField(
                editable=False,
                help_text="The id of the newest link of a study to a submission when it was last published. Visitors do not find later submissions in it, even those that are public through another study.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="study",
            name="next_description",
            field=models.TextField(
                blank=True,
                help_text="A description given while it was public. It applies once it is published again.",
            ),
        ),
        migrations.AlterField(
            model_name="study",
            name="authors",
            field=models.CharField(
                blank=True,
                help_text="Whom a citation names, with semicolons between them, and an organisation in {braces}. They are public with it.",
                max_length=1000,
            ),
        ),
        migrations.RunPython(note_public_links, migrations.RunPython.noop),
    ]

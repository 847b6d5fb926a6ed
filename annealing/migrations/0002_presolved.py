from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("annealing", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="submission",
            name="presolved",
            field=models.BooleanField(
                default=False,
                editable=False,
                help_text="Whether the QUBO has no bits. Its reads are then the classical presolve's, and no sampler's.",
            ),
        ),
    ]

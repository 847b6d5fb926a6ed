import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contenttypes", "0002_remove_content_type_name"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Tag",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(help_text="The word itself.", max_length=60, unique=True),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Notification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created", models.DateTimeField(auto_now_add=True, help_text="When it happened.")),
                ("text", models.TextField(help_text="What happened.")),
                ("link", models.CharField(help_text="The page that shows it.", max_length=200)),
                ("failure", models.BooleanField(help_text="Whether something went wrong.")),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        help_text="Whom it is for; empty for everyone who is logged in.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "read_by",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Who has dismissed it.",
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="The hash of its subject, kind and arguments.",
                        max_length=64,
                        unique=True,
                    ),
                ),
                ("kind", models.CharField(help_text="What is to be done.", max_length=40)),
                (
                    "queue",
                    models.CharField(
                        choices=[
                            ("embedding", "Embedding"),
                            ("sampling", "Sampling"),
                            ("solving", "Solving"),
                        ],
                        help_text="Which workers do it.",
                        max_length=12,
                    ),
                ),
                ("title", models.CharField(help_text="The work, in words.", max_length=300)),
                ("arguments", models.JSONField(help_text="Ids and parameters.")),
                ("subject_id", models.PositiveBigIntegerField(help_text="The row in that table.")),
                (
                    "estimated_seconds",
                    models.FloatField(help_text="Its expected time, which weighs the progress."),
                ),
                (
                    "quantum",
                    models.BooleanField(default=False, help_text="Whether it can spend QPU time."),
                ),
                (
                    "urgent",
                    models.BooleanField(
                        default=False, help_text="Someone waits for it, so it passes the backlog."
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="waiting",
                        help_text="Where it stands.",
                        max_length=10,
                    ),
                ),
                (
                    "attempt",
                    models.PositiveIntegerField(default=0, help_text="How often it was claimed."),
                ),
                (
                    "deaths",
                    models.PositiveIntegerField(
                        default=0, help_text="How often its worker fell silent."
                    ),
                ),
                (
                    "worker",
                    models.CharField(
                        blank=True,
                        help_text="The host and process that last claimed it.",
                        max_length=200,
                    ),
                ),
                (
                    "created",
                    models.DateTimeField(auto_now_add=True, help_text="When it was asked for."),
                ),
                (
                    "started",
                    models.DateTimeField(
                        blank=True, help_text="When it was last claimed.", null=True
                    ),
                ),
                (
                    "heartbeat",
                    models.DateTimeField(
                        blank=True,
                        help_text="When it was queued, or its worker last showed life.",
                        null=True,
                    ),
                ),
                ("ended", models.DateTimeField(blank=True, help_text="When it ended.", null=True)),
                (
                    "result",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text="The ids of what it stored, and the `url` of its page.",
                    ),
                ),
                ("error", models.TextField(blank=True, help_text="Why it failed.")),
                (
                    "needs",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The jobs that must be done first.",
                        related_name="+",
                        to="experimentdb.job",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        help_text="Who asked for it.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "subject_type",
                    models.ForeignKey(
                        help_text="The table of what it belongs to, such as a study.",
                        on_delete=django.db.models.deletion.PROTECT,
                        to="contenttypes.contenttype",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        fields=["state", "queue", "id"], name="experimentd_state_01e175_idx"
                    ),
                    models.Index(
                        fields=["subject_type", "subject_id", "state"],
                        name="experimentd_subject_2ad706_idx",
                    ),
                ],
            },
        ),
    ]

"""Work for the workers, and what users are told about it."""

from typing import Any, ClassVar

from django.conf import settings
from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.urls import reverse

from experimentdb.models.frames import FrameQuerySet


def queue_choices() -> list[tuple[str, str]]:
    """The queues that the settings name. Being a function, it lets them change without a migration."""
    return [(name, name.capitalize()) for name in settings.QNET_QUEUES]


class State(models.TextChoices):
    """A job waits until its needs are done and its queue has room. It is queued once it is sent."""

    WAITING = "waiting"
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (State.WAITING, State.QUEUED, State.RUNNING)
"""The states from which a job can be cancelled."""
STOPPED = (State.FAILED, State.CANCELLED)
"""The states from which a job can be resumed."""


class JobQuerySet(FrameQuerySet["Job"]):
    def of(self, subject: models.Model) -> "JobQuerySet":
        return self.filter(
            subject_type=ContentType.objects.get_for_model(subject), subject_id=subject.pk
        )

    def ready(self) -> "JobQuerySet":
        """The waiting jobs whose needs are all done."""
        needs = Job.needs.through.objects.filter(from_job=models.OuterRef("pk"))
        unmet_needs = needs.exclude(to_job__state=State.DONE)
        return self.filter(~models.Exists(unmet_needs), state=State.WAITING)

    def needing_permission(self) -> "JobQuerySet":
        """The jobs that only users with their subject's `job_permission` may run."""
        return self.filter(quantum=True)

    def under_way(self) -> bool:
        """Whether any of these jobs is running, or will run without being resumed.

        It is one query, because a job that changed its state between two could escape both.
        """
        moving = self.filter(state__in=[State.QUEUED, State.RUNNING]) | self.ready()
        return moving.exists()


class Job(models.Model):
    """One piece of work for a worker. Its state lives here; the broker carries only its id.

    A worker claims it by a conditional update, and only the holder of the latest attempt can end it.
    """

    key = models.CharField(
        max_length=64, unique=True, help_text="The hash of its subject, kind and arguments."
    )
    kind = models.CharField(
        max_length=40, help_text="The kind of work, which selects the function that does it."
    )
    queue = models.CharField(
        max_length=12, choices=queue_choices, help_text="The queue whose workers run it."
    )
    title = models.CharField(max_length=300, help_text="The work, in words.")
    arguments = models.JSONField(help_text="The ids and parameters that the work needs.")
    subject_type = models.ForeignKey(
        ContentType,
        models.PROTECT,
        help_text="The table of its subject, which is the record that it works for.",
    )
    subject_id = models.PositiveBigIntegerField(help_text="The id of its subject in that table.")
    subject = GenericForeignKey("subject_type", "subject_id")
    needs = models.ManyToManyField(
        "self",
        symmetrical=False,
        blank=True,
        related_name="+",
        help_text="The jobs that must be done first.",
    )
    estimated_seconds = models.FloatField(
        help_text="Its expected time in seconds, which is its weight in a progress bar."
    )
    # The column keeps its released name. `Record.job_permission` says which permission is meant.
    quantum = models.BooleanField(
        default=False, help_text="Whether running it needs its subject's own permission."
    )
    urgent = models.BooleanField(
        default=False,
        help_text="Whether someone is waiting for it, so that it runs before the backlog.",
    )
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="Who asked for it.",
    )

    state = models.CharField(
        max_length=10,
        choices=State.choices,
        default=State.WAITING,
        help_text="Whether it is waiting, queued or running, or how it ended.",
    )
    attempt = models.PositiveIntegerField(
        default=0, help_text="The number of times that a worker has claimed it."
    )
    deaths = models.PositiveIntegerField(
        default=0, help_text="The number of times that its worker stopped sending heartbeats."
    )
    worker = models.CharField(
        max_length=200, blank=True, help_text="The host and process that last claimed it."
    )
    created = models.DateTimeField(auto_now_add=True, help_text="When it was asked for.")
    started = models.DateTimeField(null=True, blank=True, help_text="When it was last claimed.")
    heartbeat = models.DateTimeField(
        null=True,
        blank=True,
        help_text="When it was queued, or when its worker last reported that it is alive.",
    )
    ended = models.DateTimeField(null=True, blank=True, help_text="When it ended.")
    result = models.JSONField(
        default=dict,
        blank=True,
        help_text="The ids of what it stored and the `url` of its page, or while it runs, its `progress`.",
    )
    error = models.TextField(blank=True, help_text="Why it failed.")

    objects: ClassVar[Any] = JobQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["state", "queue", "id"]),
            models.Index(fields=["subject_type", "subject_id", "state"]),
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])


class Notification(models.Model):
    """A message that all the jobs of a record have ended, or that one has failed."""

    created = models.DateTimeField(auto_now_add=True, help_text="When it happened.")
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="Whom it is for; empty for everyone who is logged in.",
    )
    text = models.TextField(help_text="What happened.")
    link = models.CharField(max_length=200, help_text="The page that shows it.")
    failure = models.BooleanField(help_text="Whether something went wrong.")
    read_by = models.ManyToManyField(
        settings.AUTH_USER_MODEL, blank=True, related_name="+", help_text="Who has dismissed it."
    )

    objects = FrameQuerySet.as_manager()

    def __str__(self) -> str:
        return self.text

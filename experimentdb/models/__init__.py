"""What every table shares, and the tables of jobs and notifications."""

from experimentdb.models.jobs import Job, Notification, Queue, State
from experimentdb.models.records import Checked, ContentAddressed, Record, Tag

__all__ = ["Checked", "ContentAddressed", "Job", "Notification", "Queue", "Record", "State", "Tag"]

"""What every table shares, and the tables of jobs and notifications."""

from experimentdb.models.jobs import Job, Notification, State
from experimentdb.models.records import Checked, ContentAddressed, Record, Tag

__all__ = ["Checked", "ContentAddressed", "Job", "Notification", "Record", "State", "Tag"]

"""What every table shares, and the tables of jobs and notifications."""

from experimentdb.models.jobs import Job, Notification, Queue, State
from experimentdb.models.records import Addressed, Checked, Record, Tag

__all__ = ["Addressed", "Checked", "Job", "Notification", "Queue", "Record", "State", "Tag"]

"""What every table shares, and the tables of jobs and notifications."""

from experimentdb.models.jobs import Job, Notification, State
from experimentdb.models.records import Checked, ContentAddressed, Personal, Record, Tag

__all__ = [
    "Checked",
    "ContentAddressed",
    "Job",
    "Notification",
    "Personal",
    "Record",
    "State",
    "Tag",
]

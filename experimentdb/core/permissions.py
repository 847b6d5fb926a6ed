"""How an app describes a permission that some of its jobs need."""

from typing import NamedTuple


class Permission(NamedTuple):
    name: str
    """The name that Django knows it by: `app_label.codename`."""
    allows: str
    """What it allows, worded to follow "You may"."""
    refusal: str
    """The message for a user who lacks it."""

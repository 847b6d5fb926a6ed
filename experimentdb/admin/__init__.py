"""The curators' admin. Django imports this as it starts."""

from experimentdb.admin import records, users

__all__ = ["records"]

users.register()

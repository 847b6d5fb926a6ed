"""Named tables of interchangeable methods, which other packages can add to."""

import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Generic, Protocol, TypeVar

from experimentdb.core.errors import InputError, described, did_you_mean, quoted

LONGEST_NAME = 32
"""Names are stored in columns of this width."""


class Named(Protocol):
    @property
    def name(self) -> str: ...


Entry = TypeVar("Entry", bound=Named)


class Registry(Generic[Entry]):
    """The built-in entries of one kind, followed by those of other packages.

    A registry of the kind "method" finds the latter in two places: the entry points of the group
    `qnet.methods`, and the environment variable `QNET_METHODS`, a comma-separated list of
    `package.module:ENTRY`. It looks there only when a name is not built in or all entries are
    listed, so a broken plugin does not stop a command that uses a built-in entry.
    """

    def __init__(self, kind: str, entry_type: type[Entry], built_in: Sequence[Entry]) -> None:
        self.kind = kind
        self.built_in = {entry.name: entry for entry in built_in}
        self._entry_type = entry_type

    def __iter__(self) -> Iterator[Entry]:
        yield from self.built_in.values()
        yield from self._added.values()

    def names(self) -> list[str]:
        return [entry.name for entry in self]

    def choices(self) -> list[tuple[str, str]]:
        """The names, as Django's fields list them."""
        return [(name, name) for name in self.names()]

    def find(self, name: str) -> Entry | None:
        """The entry of this name, or None. A stored row may name a plugin that has been removed."""
        return self.built_in.get(name) or self._added.get(name)

    def get(self, name: object) -> Entry:
        """The entry of this name. Raise InputError, listing the known names, if there is none."""
        entry = self.find(name) if isinstance(name, str) else None
        if entry is None:
            hint = did_you_mean(str(name), self.names())
            raise InputError(f"{quoted(name)} is none of {', '.join(self.names())}{hint}")
        return entry

    def parse(self, name: object) -> str:
        """The name as plain text, once it is known to be registered."""
        return self.get(name).name

    @cached_property
    def _added(self) -> dict[str, Entry]:
        added: dict[str, Entry] = {}
        for place, reference in self._references():
            entry = self._load(reference, place)
            if entry.name in self.built_in or added.get(entry.name, entry) is not entry:
                raise InputError(f"another {self.kind} is already named {entry.name!r}", place)
            added[entry.name] = entry
        return added

    def _references(self) -> Iterator[tuple[str, str]]:
        """Where each added entry was declared, and its `package.module:ENTRY`."""
        group = f"qnet.{self.kind}s"
        for point in sorted(entry_points(group=group), key=lambda point: point.name):
            yield f"the entry point {point.name} of {group}", point.value
        variable = f"QNET_{self.kind.upper()}S"
        for reference in os.environ.get(variable, "").split(","):
            if reference.strip():
                yield variable, reference.strip()

    def _load(self, reference: str, place: str) -> Entry:
        entry = imported(reference, place)
        if not isinstance(entry, self._entry_type):
            raise InputError(f"{reference} is no {self._entry_type.__name__}", place)
        plain = entry.name.replace("-", "").replace("_", "")
        if not (plain.isascii() and plain.isalnum() and len(entry.name) <= LONGEST_NAME):
            raise InputError(
                f"a {self.kind}'s name has up to {LONGEST_NAME} letters, digits, hyphens and "
                f"underscores, unlike {quoted(entry.name)}",
                place,
            )
        return entry


def imported(reference: str, place: str = "") -> object:
    """The object that `package.module:Name` refers to. Never pass it text from a web request."""
    try:
        return resolve_name(reference)
    except Exception as error:  # Importing runs the module, which can fail in any way.
        raise InputError(
            f"cannot import {quoted(reference)} ({described(error)})", place
        ) from error

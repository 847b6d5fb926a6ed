"""Failed links and nodes, changes to them, and the demands that they leave unserved."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from experimentdb.core.errors import count, some

Cut = tuple[str, str]
"""The two ends of a link whose fibres are down."""


def cuts_of(pairs: Iterable[Sequence[str]]) -> tuple[Cut, ...]:
    """Convert pairs of node names, which JSON gives as lists, to cuts."""
    return tuple((a, b) for a, b in pairs)


class Unserved(NamedTuple):
    """A demand that a plan does not carry."""

    source: str
    target: str
    gbps: float
    reason: str

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.target


@dataclass(frozen=True)
class Failures:
    """The links and nodes that are down. `|` adds failures, and `-` mends them."""

    cuts: tuple[Cut, ...] = ()
    nodes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # Drop repeats. A cut is the same whichever of its ends is named first.
        distinct = {frozenset(cut): cut for cut in cuts_of(self.cuts)}
        object.__setattr__(self, "cuts", tuple(distinct.values()))
        object.__setattr__(self, "nodes", tuple(dict.fromkeys(self.nodes)))

    def __bool__(self) -> bool:
        return bool(self.cuts or self.nodes)

    def __or__(self, other: "Failures") -> "Failures":
        return Failures((*self.cuts, *other.cuts), (*self.nodes, *other.nodes))

    def __sub__(self, mended: "Failures") -> "Failures":
        mended_links = set(map(frozenset, mended.cuts))
        return Failures(
            tuple(cut for cut in self.cuts if frozenset(cut) not in mended_links),
            tuple(node for node in self.nodes if node not in mended.nodes),
        )

    def __str__(self) -> str:
        return some(self.names())

    def names(self) -> list[str]:
        """Each failure in words, such as "fibre A – B"."""
        return [*(f"fibre {a} – {b}" for a, b in self.cuts), *(f"node {n}" for n in self.nodes)]


@dataclass(frozen=True)
class FailureChange:
    """A change to the failures of a control loop.

    It can wait in a queue, and applies to whatever is down at the time of its step.
    """

    cuts: tuple[Cut, ...] | None = None
    """Where given, these replace all cuts."""
    nodes: tuple[str, ...] | None = None
    """Where given, these replace all failed nodes."""
    fail: Failures = Failures()
    mend: Failures = Failures()

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "FailureChange":
        """The reverse of dataclasses.asdict. Any key may be missing."""
        return cls(
            document.get("cuts"),
            document.get("nodes"),
            Failures(**document.get("fail", {})),
            Failures(**document.get("mend", {})),
        )

    @property
    def named(self) -> Failures:
        """Every link and node that it mentions."""
        return Failures(self.cuts or (), self.nodes or ()) | self.fail | self.mend

    def applied_to(self, down: Failures) -> Failures:
        """Return what is down afterwards: first replace, then mend, then add the new failures."""
        replaced = Failures(
            down.cuts if self.cuts is None else self.cuts,
            down.nodes if self.nodes is None else self.nodes,
        )
        return (replaced - self.mend) | self.fail


MEND_ALL = FailureChange(cuts=(), nodes=())


@dataclass(frozen=True)
class Outage:
    """The failures that a scenario was derived under, and the demands that they leave unserved."""

    failures: Failures = Failures()
    unserved: tuple[Unserved, ...] = ()
    unprotected: tuple[tuple[str, str], ...] = ()
    """The ends of the demands that are carried, but have lost the backup that they should have."""

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "Outage":
        failures = Failures(document.get("cuts", ()), document.get("failed_nodes", ()))
        unserved = tuple(Unserved(**demand) for demand in document.get("unserved", ()))
        return cls(failures, unserved, cuts_of(document.get("unprotected", ())))

    def __bool__(self) -> bool:
        return bool(self.failures or self.unserved or self.unprotected)

    def __str__(self) -> str:
        """Such as "fibre A – B down; 2 demands not carried"."""
        parts = [f"{self.failures} down"] if self.failures else []
        if self.unserved:
            parts.append(f"{count(len(self.unserved), 'demand')} not carried")
        if self.unprotected:
            parts.append(f"{count(len(self.unprotected), 'demand')} left without a backup")
        return "; ".join(parts)

    @property
    def unserved_gbps(self) -> float:
        return sum(demand.gbps for demand in self.unserved)

    def document(self) -> dict[str, Any]:
        """Return the outage in the form that plan files and the API use."""
        document: dict[str, Any] = {
            "cuts": [list(cut) for cut in self.failures.cuts],
            "failed_nodes": list(self.failures.nodes),
            "unserved": [demand._asdict() for demand in self.unserved],
        }
        if self.unprotected:
            document["unprotected"] = [list(ends) for ends in self.unprotected]
        return document

"""Plans: the circuits to switch on, and the routes over them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import NamedTuple

from experimentdb.core.amounts import Amount, amount, exactly
from experimentdb.core.errors import count
from networks.core.basics.modes import Mode
from networks.core.scenario import Path

__all__ = ["Circuit", "ModeCircuit", "Plan", "ProtectedRoute", "Route"]

_MOST_ROWS_IN_NOTEBOOK = 20


class Circuit(NamedTuple):
    """`count` parallel circuits on one circuit path."""

    path: Path
    count: int  # type: ignore[assignment]

    @property
    def mode(self) -> None:
        return None

    @property
    def unit_cost(self) -> int:
        return 1


class ModeCircuit(NamedTuple):
    """The same in a scenario with modes."""

    path: Path
    count: int  # type: ignore[assignment]
    mode: str
    unit_cost: float
    """What one circuit of that mode costs."""


class Route(NamedTuple):
    """The circuit paths that one demand travels over, in order."""

    source: str
    target: str
    circuits: tuple[Path, ...]

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.target

    @property
    def backup(self) -> tuple[Path, ...]:
        return ()


class ProtectedRoute(NamedTuple):
    """The same with a backup, which carries the whole demand too and shares no fibre with it."""

    source: str
    target: str
    circuits: tuple[Path, ...]
    backup: tuple[Path, ...]

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.target


AnyCircuit = Circuit | ModeCircuit
AnyRoute = Route | ProtectedRoute


def circuit_of(path: Path, number: int, mode: Mode) -> AnyCircuit:
    """The mode of a scenario without modes has no name."""
    return ModeCircuit(path, number, mode.name, mode.cost) if mode.name else Circuit(path, number)


def route_of(ends: tuple[str, str], legs: Sequence[Path], backup: Sequence[Path] = ()) -> AnyRoute:
    return (
        ProtectedRoute(*ends, tuple(legs), tuple(backup)) if backup else Route(*ends, tuple(legs))
    )


@dataclass(frozen=True)
class Plan:
    """The circuits to switch on, and the route of each demand over them."""

    circuits: tuple[AnyCircuit, ...]
    routes: tuple[AnyRoute, ...]

    @cached_property
    def cost(self) -> Amount:
        """What its circuits cost. Without modes, that is their number."""
        by_price: Counter[float] = Counter()
        for circuit in self.circuits:
            by_price[circuit.unit_cost] += circuit.count
        return amount(sum(exactly(price) * number for price, number in by_price.items()))

    @property
    def circuit_count(self) -> int:
        return sum(circuit.count for circuit in self.circuits)

    @property
    def size_in_words(self) -> str:
        """Such as "6 circuits", or with modes "6 circuits at a cost of 9.5"."""
        has_modes = any(circuit.mode for circuit in self.circuits)
        cost = f" at a cost of {self.cost:,}" if has_modes else ""
        return count(self.circuit_count, "circuit") + cost

    def transceivers_used(self) -> Counter[str]:
        used: Counter[str] = Counter()
        for circuit in self.circuits:
            used[circuit.path[0]] += circuit.count
            used[circuit.path[-1]] += circuit.count
        return used

    def __repr__(self) -> str:
        return f"<Plan: {self._summary()}>"

    def _repr_html_(self) -> str:
        """A table of the first circuit paths, which Jupyter shows."""
        shown = self.circuits[:_MOST_ROWS_IN_NOTEBOOK]
        rows = [
            f"<tr><td>{escape(_with_mode(circuit))}</td><td>{circuit.count}</td></tr>"
            for circuit in shown
        ]
        if left_out := len(self.circuits) - len(shown):
            rows.append(f'<tr><td colspan="2">and {count(left_out, "more path")}</td></tr>')
        return (
            f"<table><caption>Plan: {self._summary()}</caption>"
            "<thead><tr><th>Circuit path</th><th>Circuits</th></tr></thead>"
            f"<tbody>{''.join(rows)}</tbody></table>"
        )

    def _summary(self) -> str:
        return (
            f"{self.size_in_words} on {count(len({one.path for one in self.circuits}), 'path')}, "
            f"{count(len(self.routes), 'route')}"
        )


def _with_mode(circuit: AnyCircuit) -> str:
    return " → ".join(circuit.path) + (f" ({circuit.mode})" if circuit.mode else "")

"""The measurements of a scaling study, as series over the number of nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import F, TextField, Value
from django.db.models.functions import NullIf

from networks.core.display.tables import Table
from qubo.core import scaling
from qubo.core.scaling import Extrapolation, Fit, NoFit
from qubo.models import ScalingStudy

_QUANTITIES = ("logical_qubits", "couplings", "mean_chain", "physical_qubits", "chip_percent")
_FIT_KEYS = ("factor", "factor_error", "exponent", "exponent_error", "points")
_PAPER_NODES = 16


class Point(NamedTuple):
    nodes: int
    logical_qubits: int
    couplings: int
    physical_qubits: int | None
    """None where no embedding was found, or looked for."""
    chip_qubits: int | None
    embedding: int | None
    failure: str | None
    """Why a search found no embedding."""

    @property
    def mean_chain(self) -> float | None:
        return self.physical_qubits / self.logical_qubits if self.physical_qubits else None

    @property
    def chip_percent(self) -> float | None:
        if self.physical_qubits is None:
            return None
        return 100 * self.physical_qubits / (self.chip_qubits or 1)


@dataclass(frozen=True)
class Series:
    encoding: str
    family: str
    accuracy: int
    points: Sequence[Point]

    def measured(self, quantity: str) -> tuple[list[int], list[float]]:
        """The nodes and values of the points at which this quantity is known and above 0."""
        known = [point for point in self.points if getattr(point, quantity)]
        return [point.nodes for point in known], [getattr(point, quantity) for point in known]

    def fit(self, quantity: str) -> Fit | NoFit:
        curve = scaling.proportional if quantity == "mean_chain" else scaling.power_law
        return curve(*self.measured(quantity))

    def extrapolated(self, quantity: str, nodes: int) -> Extrapolation | None:
        """None where the measured points cannot tell."""
        fit = self.fit(quantity)
        return fit.extrapolated(nodes) if isinstance(fit, Fit) else None

    @property
    def largest_embedded(self) -> Point | None:
        embedded = [point for point in self.points if point.physical_qubits]
        return embedded[-1] if embedded else None

    @property
    def failed(self) -> list[Point]:
        return [point for point in self.points if point.failure]

    def document(self) -> dict[str, Any]:
        fits = {quantity: self.fit(quantity) for quantity in _QUANTITIES}
        guesses = {
            point.nodes: self.extrapolated("physical_qubits", point.nodes)
            for point in self.points
            if point.physical_qubits is None
        }
        return {
            "encoding": self.encoding,
            "hardware": self.family,
            "accuracy": self.accuracy,
            "measured": [
                p._asdict() | {"mean_chain": p.mean_chain, "chip_percent": p.chip_percent}
                for p in self.points
            ],
            "fits": {
                name: {key: getattr(fit, key) for key in _FIT_KEYS}
                if isinstance(fit, Fit)
                else None
                for name, fit in fits.items()
            },
            "no_fit": {name: fit.reason for name, fit in fits.items() if isinstance(fit, NoFit)},
            "extrapolated": [
                {
                    "nodes": nodes,
                    "physical_qubits": round(g.value),
                    "low": round(g.low),
                    "high": round(g.high),
                }
                for nodes, g in guesses.items()
                if g
            ],
        }


def series_of(study: ScalingStudy, public: bool = False) -> list[Series]:
    points = study.points.filter(published=True) if public else study.points.all()
    rows = points.order_by("-encoding", "family", "accuracy", "nodes").values(
        *("encoding", "family", "accuracy", "nodes", "logical_qubits", "couplings", "embedding"),
        physical_qubits=F("embedding__physical_qubits"),
        chip_qubits=F("embedding__hardware__qubits"),
        failure=NullIf("embedding__reason", Value(""), output_field=TextField()),
    )
    by_series = groupby(rows, itemgetter("encoding", "family", "accuracy"))
    return [
        Series(encoding, family, accuracy, [Point(*itemgetter(*Point._fields)(row)) for row in own])
        for (encoding, family, accuracy), own in by_series
    ]


def fits_table(all_series: Sequence[Series]) -> Table:
    columns = (
        *("Encoding", "Hardware", "a", "Nodes embedded", "Their qubits", "None found for"),
        *("Mean chain", "Physical qubits", "Qubits for 16 nodes"),
    )
    paper = (
        *("the paper's", "Advantage 5", 5, *max(scaling.PAPER_QUBITS.items()), None),
        *(f"{scaling.PAPER_CHAIN_PER_NODE} · N", "∝ N^3.29", scaling.PAPER_SIXTEEN_NODES),
    )
    return Table(columns, [*map(_fits_row, all_series), paper])


def _fits_row(series: Series) -> tuple[Any, ...]:
    largest, chain, qubits = (
        series.largest_embedded,
        series.fit("mean_chain"),
        series.fit("physical_qubits"),
    )
    return (
        series.encoding,
        series.family,
        series.accuracy,
        largest and largest.nodes,
        largest and largest.physical_qubits,
        ", ".join(str(point.nodes) for point in series.failed) or None,
        f"no fit: {chain.reason}"
        if isinstance(chain, NoFit)
        else f"({chain.factor:.2f} ± {chain.factor_error:.2f}) · N",
        f"no fit: {qubits.reason}"
        if isinstance(qubits, NoFit)
        else f"{qubits.factor:.2g} · N^({qubits.exponent:.2f} ± {qubits.exponent_error:.2f})",
        _qubits_for_the_papers_largest(series),
    )


def _qubits_for_the_papers_largest(series: Series) -> str:
    for point in series.points:
        if point.nodes == _PAPER_NODES and point.physical_qubits is not None:
            return f"{point.physical_qubits:,} measured" if point.logical_qubits else "no bits"
    if guess := series.extrapolated("physical_qubits", _PAPER_NODES):
        value, low, high = (float(f"{number:.2g}") for number in guess)
        return f"{value:,.0f} extrapolated ({low:,.0f} to {high:,.0f})"
    return "not known"

"""Running the scaling study, and reading its series."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, product
from typing import Any, NamedTuple

from experimentdb.jobs.services import Work, add_jobs
from experimentdb.models import Queue
from networks.core.grid import SIZES, grid
from networks.core.tables import Table
from qubo.core import scaling
from qubo.core.chip import ideal_chip
from qubo.core.choices import EncodingName, Family, Formulation, Placement
from qubo.core.encode import encode
from qubo.core.fit import likely_seconds
from qubo.models import ScalingPoint, ScalingStudy
from qubo.services import embed, store_hardware, store_structure


def start_scaling(
    seed: int = 1,
    timeout: float = scaling.SEARCH_SECONDS,
    nodes: Iterable[int] = SIZES,
    accuracies: Iterable[int] = scaling.ACCURACIES,
    encodings: Iterable[EncodingName] = EncodingName,
    families: Iterable[Family] = Family,
    owner: Any = None,
) -> ScalingStudy:
    """One job a point. Those that are done are not done again."""
    Placement(timeout=timeout)
    study, _ = ScalingStudy.objects.get_or_create_from_parameters(
        seed=seed, timeout=timeout, owner=owner
    )
    works = (
        Work(
            "scaling",
            Queue.EMBEDDING,
            f"grid:{n}, {encoding}, a = {a}, {family}",
            {"nodes": n, "accuracy": a, "encoding": encoding, "family": family},
            1,
        )
        for n, a, encoding, family in product(nodes, accuracies, encodings, families)
    )
    add_jobs(study, works, owner)
    return study


def measure(study: ScalingStudy, point: dict[str, Any], tick: Callable[[], None]) -> ScalingPoint:
    """A search that would outlast the time-out is not begun, unless a fit needs its point."""
    structure = encode(
        grid(point["nodes"], study.seed), Formulation(point["encoding"], point["accuracy"])
    ).qubo.structure
    embedding = None
    quick = likely_seconds(structure) <= study.timeout / 1.5
    if quick or point["nodes"] in SIZES[:3]:
        timeout = min(study.timeout * (1 if quick else 4), 86_400)
        hardware = store_hardware(ideal_chip(Family(point["family"])))
        embedding = embed(
            store_structure(structure),
            hardware,
            1,
            timeout,
            study.owner,
            tick if structure.size > 60 else None,
        )
    row, _ = ScalingPoint.objects.get_or_create_from_parameters(
        **point,
        seed=study.seed,
        logical_qubits=structure.size,
        couplings=len(structure.pairs),
        embedding=embedding,
        owner=study.owner,
    )
    study.points.add(row)
    return row


class Point(NamedTuple):
    nodes: int
    logical_qubits: int
    couplings: int
    physical_qubits: int | None
    """None where no embedding was found, or looked for."""
    chip_qubits: int | None
    embedding: int | None

    @property
    def mean_chain(self) -> float | None:
        return self.physical_qubits / self.logical_qubits if self.physical_qubits else None

    @property
    def chip_percent(self) -> float | None:
        return (
            None
            if self.physical_qubits is None
            else 100 * self.physical_qubits / (self.chip_qubits or 1)
        )


@dataclass(frozen=True)
class Series:
    encoding: str
    family: str
    accuracy: int
    points: Sequence[Point]

    def measured(self, quantity: str) -> tuple[list[int], list[float]]:
        known = [point for point in self.points if getattr(point, quantity)]
        return [point.nodes for point in known], [getattr(point, quantity) for point in known]

    def fit(self, quantity: str) -> scaling.Fit | None:
        return (scaling.proportional if quantity == "mean_chain" else scaling.power_law)(
            *self.measured(quantity)
        )

    @property
    def largest_embedded(self) -> Point | None:
        return next(
            (point for point in reversed(self.points) if point.physical_qubits is not None), None
        )

    def document(self) -> dict[str, Any]:
        fits = {
            name: self.fit(name)
            for name in (
                "logical_qubits",
                "couplings",
                "mean_chain",
                "physical_qubits",
                "chip_percent",
            )
        }
        qubits = fits["physical_qubits"]
        return {
            "encoding": self.encoding,
            "hardware": self.family,
            "accuracy": self.accuracy,
            "measured": [
                p._asdict() | {"mean_chain": p.mean_chain, "chip_percent": p.chip_percent}
                for p in self.points
            ],
            "fits": {
                name: fit and dict(list(fit._asdict().items())[:5]) for name, fit in fits.items()
            },
            "extrapolated": [
                dict(
                    zip(
                        ("nodes", "physical_qubits", "low", "high"),
                        (p.nodes, *map(round, qubits.at(p.nodes))),
                        strict=True,
                    )
                )
                for p in self.points
                if qubits and p.physical_qubits is None
            ],
        }


def series_of(study: ScalingStudy, public: bool = False) -> list[Series]:
    points = study.points.filter(published=True) if public else study.points.all()
    columns = (
        "nodes",
        "logical_qubits",
        "couplings",
        "embedding__physical_qubits",
        "embedding__hardware__qubits",
        "embedding",
    )
    rows = points.order_by("-encoding", "family", "accuracy", "nodes").values_list(
        "encoding", "family", "accuracy", *columns
    )
    return [
        Series(key[0], key[1], key[2], [Point(*row[3:]) for row in own])
        for key, own in groupby(rows, lambda row: row[:3])
    ]


def fits_table(all_series: Sequence[Series]) -> Table:
    rows = []
    for series in all_series:
        chain, qubits, largest = (
            series.fit("mean_chain"),
            series.fit("physical_qubits"),
            series.largest_embedded,
        )
        sixteen = next((p.physical_qubits for p in series.points if p.nodes == 16), None)
        guess = qubits and "{:,.0f} extrapolated ({:,.0f} to {:,.0f})".format(
            *(float(f"{v:.2g}") for v in qubits.at(16))
        )
        rows.append(
            (
                *(
                    series.encoding,
                    series.family,
                    series.accuracy,
                    largest and largest.nodes,
                    largest and largest.physical_qubits,
                ),
                chain and f"({chain.factor:.2f} ± {chain.factor_error:.2f}) · N",
                qubits
                and f"{qubits.factor:.2g} · N^({qubits.exponent:.2f} ± {qubits.exponent_error:.2f})",
                guess if sixteen is None else f"{sixteen:,} measured",
            )
        )
    paper = (
        "the paper's",
        "Advantage 5",
        5,
        *max(scaling.PAPER_QUBITS.items()),
        f"{scaling.PAPER_CHAIN_PER_NODE} · N",
        "∝ N^3.29",
        scaling.PAPER_SIXTEEN_NODES,
    )
    columns = (
        "Encoding",
        "Hardware",
        "a",
        "Nodes embedded",
        "Their qubits",
        "Mean chain",
        "Physical qubits",
        "Qubits for 16 nodes",
    )
    return Table(columns, [*rows, paper])

"""The measurements of a scaling study, as series over the number of nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from django.db.models import F, TextField, Value
from django.db.models.functions import NullIf

from qubo.core import scaling
from qubo.core.scaling import Extrapolation, Fit, NoFit
from qubo.models import ScalingStudy

NO_BITS = "no bits"
NONE_FOUND = "no embedding found"
NOT_SEARCHED = "not searched"


class Point(NamedTuple):
    """The size of one network's QUBO, and of its embedding."""

    nodes: int
    logical_qubits: int
    couplings: int
    physical_qubits: int | None
    """None if no embedding was found, or none was searched for."""
    chip_qubits: int | None
    embedding: int | None
    """The id of the search's stored result."""
    failure: str | None
    """Why a search found no embedding."""
    search_timeout: float | None = None
    """The seconds that its search was given."""
    search_seconds: float | None = None
    """Those that it took. minorminer looks at the clock only now and then."""

    @property
    def outcome(self) -> str:
        if not self.logical_qubits:
            return NO_BITS
        if self.failure:
            return NONE_FOUND
        return NOT_SEARCHED if self.physical_qubits is None else "embedded"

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
    """The points that differ only in their number of nodes, from the smallest network up.

    The methods take a `quantity`, which is the name of an attribute of Point, such as "couplings".
    """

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
        """Predict the quantity for this many nodes. Return None if the points cannot tell."""
        fit = self.fit(quantity)
        return fit.extrapolated(nodes) if isinstance(fit, Fit) else None

    @property
    def largest_embedded(self) -> Point | None:
        embedded = [point for point in self.points if point.physical_qubits]
        return embedded[-1] if embedded else None

    @property
    def failed(self) -> list[Point]:
        return [point for point in self.points if point.failure]


def series_of(study: ScalingStudy, public: bool = False) -> list[Series]:
    """Return the study's series. With `public`, they hold only the points that are published."""
    points = study.points.filter(published=True) if public else study.points.all()
    rows = points.order_by("-encoding", "family", "accuracy", "nodes").values(
        "encoding",
        "family",
        "accuracy",
        "nodes",
        "logical_qubits",
        "couplings",
        "embedding",
        physical_qubits=F("embedding__physical_qubits"),
        chip_qubits=F("embedding__hardware__qubits"),
        search_timeout=F("embedding__timeout"),
        search_seconds=F("embedding__seconds"),
        failure=NullIf("embedding__reason", Value(""), output_field=TextField()),
    )
    point_fields = itemgetter(*Point._fields)
    by_series = groupby(rows, itemgetter("encoding", "family", "accuracy"))
    return [
        Series(encoding, family, accuracy, [Point(*point_fields(row)) for row in series_rows])
        for (encoding, family, accuracy), series_rows in by_series
    ]

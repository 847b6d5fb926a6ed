"""The results of a scaling study, as a JSON document and as a table for people."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from networks.core.display.tables import Table
from qubo.core import scaling
from qubo.core.scaling import Fit, NoFit
from qubo.queries import Point, Series

_QUANTITIES = ("logical_qubits", "couplings", "mean_chain", "physical_qubits", "chip_percent")
_FIT_KEYS = ("factor", "factor_error", "exponent", "exponent_error", "points")
_LARGEST_NETWORK = 16
"""The nodes of the paper's largest network."""


def series_document(series: Series) -> dict[str, Any]:
    """Return one series as `qnet scaling --json` prints it."""
    fits = {quantity: series.fit(quantity) for quantity in _QUANTITIES}
    return {
        "encoding": series.encoding,
        "hardware": series.family,
        "accuracy": series.accuracy,
        "measured": [_point_document(point) for point in series.points],
        "fits": {quantity: _fit_document(fit) for quantity, fit in fits.items()},
        "no_fit": {
            quantity: fit.reason for quantity, fit in fits.items() if isinstance(fit, NoFit)
        },
        "extrapolated": _extrapolated_qubits(series),
    }


def _point_document(point: Point) -> dict[str, Any]:
    return point._asdict() | {"mean_chain": point.mean_chain, "chip_percent": point.chip_percent}


def _fit_document(fit: Fit | NoFit) -> dict[str, float] | None:
    return {key: getattr(fit, key) for key in _FIT_KEYS} if isinstance(fit, Fit) else None


def _extrapolated_qubits(series: Series) -> list[dict[str, int]]:
    """Predict the physical qubits of the points without an embedding, as far as the fit can."""
    guesses = {
        point.nodes: series.extrapolated("physical_qubits", point.nodes)
        for point in series.points
        if point.physical_qubits is None
    }
    return [
        {
            "nodes": nodes,
            "physical_qubits": round(guess.value),
            "low": round(guess.low),
            "high": round(guess.high),
        }
        for nodes, guess in guesses.items()
        if guess
    ]


class _FitsRow(NamedTuple):
    encoding: str
    hardware: str
    accuracy: int
    largest_nodes: int | None
    """The size of the largest network that was embedded."""
    largest_qubits: int | None
    failed_nodes: str | None
    """The sizes for which a search found no embedding."""
    chain_fit: str
    qubits_fit: str
    qubits_for_largest_network: str


_FITS_COLUMNS = (
    "Encoding",
    "Hardware",
    "a",
    "Nodes embedded",
    "Their qubits",
    "None found for",
    "Mean chain",
    "Physical qubits",
    f"Qubits for {_LARGEST_NETWORK} nodes",
)


def fits_table(all_series: Sequence[Series]) -> Table:
    """Return one row per series, and a last row with the paper's own results."""
    return Table(_FITS_COLUMNS, [*map(_series_row, all_series), _paper_row()])


def _paper_row() -> _FitsRow:
    nodes = max(scaling.PAPER_QUBITS)
    return _FitsRow(
        encoding="the paper's",
        hardware="Advantage 5",
        accuracy=5,
        largest_nodes=nodes,
        largest_qubits=scaling.PAPER_QUBITS[nodes],
        failed_nodes=None,
        chain_fit=f"{scaling.PAPER_CHAIN_PER_NODE} · N",
        qubits_fit="∝ N^3.29",
        qubits_for_largest_network=scaling.PAPER_SIXTEEN_NODES,
    )


def _series_row(series: Series) -> _FitsRow:
    largest = series.largest_embedded
    return _FitsRow(
        encoding=series.encoding,
        hardware=series.family,
        accuracy=series.accuracy,
        largest_nodes=largest.nodes if largest else None,
        largest_qubits=largest.physical_qubits if largest else None,
        failed_nodes=", ".join(str(point.nodes) for point in series.failed) or None,
        chain_fit=_line_in_words(series.fit("mean_chain")),
        qubits_fit=_power_law_in_words(series.fit("physical_qubits")),
        qubits_for_largest_network=_qubits_for_largest_network(series),
    )


def _line_in_words(fit: Fit | NoFit) -> str:
    if isinstance(fit, NoFit):
        return f"no fit: {fit.reason}"
    return f"({fit.factor:.2f} ± {fit.factor_error:.2f}) · N"


def _power_law_in_words(fit: Fit | NoFit) -> str:
    if isinstance(fit, NoFit):
        return f"no fit: {fit.reason}"
    return f"{fit.factor:.2g} · N^({fit.exponent:.2f} ± {fit.exponent_error:.2f})"


def _qubits_for_largest_network(series: Series) -> str:
    for point in series.points:
        if point.nodes == _LARGEST_NETWORK and point.physical_qubits is not None:
            return f"{point.physical_qubits:,} measured" if point.logical_qubits else "no bits"
    if guess := series.extrapolated("physical_qubits", _LARGEST_NETWORK):
        # Each number is rounded to two significant digits.
        value, low, high = (float(f"{number:.2g}") for number in guess)
        return f"{value:,.0f} extrapolated ({low:,.0f} to {high:,.0f})"
    return "not known"

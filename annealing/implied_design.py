"""The design that a study's results imply, for a study that has stored none.

A public archive leaves the designs out, and the demo of release 0.2.0 had none.
"""

from collections import Counter
from collections.abc import Iterable

from annealing.core.settings.parameters import PARAMETERS, word_for
from annealing.core.settings.sampling import usual_chain_rule
from annealing.core.studies.design import Document
from annealing.models import Study

_AXES = (
    *("sampler", "encoding", "candidates", "accuracy", "penalty", "schedule"),
    *("chain_breaks", "spin_reversals", "noise", "emulator_model", "copies"),
    *("reduce_intersample_correlation", "readout_thermalization"),
)
"""The parameters that a submission stores as a design writes them."""


def design_of_results(study: Study) -> Document:
    """Return the sweep over all values that its submissions have. It may hold further cells."""
    paths = {axis: PARAMETERS[axis].path for axis in _AXES}
    others = ("qubo__scenario", "embedding__number", "chain_rule", "requested_reads")
    rows = list(study.submissions.order_by("pk").values(*paths.values(), *others))
    document: Document = {
        axis: _distinct(row[path] for row in rows) for axis, path in paths.items()
    }
    document["penalty"] = _distinct(word_for("penalty", row[paths["penalty"]]) for row in rows)
    embedded = [row for row in rows if row["embedding__number"]]
    if any(row["chain_rule"] != usual_chain_rule(row[paths["encoding"]]) for row in embedded):
        document["chain_strength"] = _distinct(row["chain_rule"] for row in embedded)
    networks = [row["qubo__scenario"] for row in rows]
    networks += study.decompositions.order_by("pk").values_list("scenario", flat=True)
    document["network"] = [f"scenario:{pk}" for pk in _distinct(networks)]
    embeddings = len(_distinct(row["embedding__number"] for row in rows)) or 1
    reads: Counter[tuple[object, ...]] = Counter()
    for row in rows:
        setting = tuple(row[path] for path in ("qubo__scenario", *paths.values()))
        reads[setting] += row["requested_reads"] // row["copies"]
    if reads:
        document |= {"embeddings": embeddings, "reads": max(min(reads.values()) // embeddings, 1)}
    return {key: values for key, values in document.items() if values}


def _distinct(values: Iterable[object]) -> list[object]:
    """Those that are set, in the order in which they first occur."""
    return [value for value in dict.fromkeys(values) if value not in (None, "")]

"""The encodings that can be chosen by name. Importing this loads nothing heavy."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from experimentdb.core.registry import Registry

if TYPE_CHECKING:
    from networks.core.model.problem import Problem
    from qubo.core.choices import Formulation
    from qubo.core.encoding import Encoding

COMPACT = "compact"
PUBLISHED = "published"


@dataclass(frozen=True)
class EncodingEntry:
    """One way of writing the allocation problem as a QUBO, and the defaults that suit it."""

    name: str
    build: Callable[["Problem", "Formulation"], "Encoding"]
    """Writes a problem in bits."""
    penalty: float | None = None
    """The default weight of the constraints. With None the encoding chooses the weights."""
    chain_rule: str = "local"
    """The default rule for the strength of chains: local, torque or scaled."""
    repair: bool = True
    """Whether a run gives the best repaired sample by default, rather than the best raw one."""
    omits_limits: bool = False
    """Whether its QUBO holds only the transceiver and circuit limits of `Formulation.limits`."""
    reuse: str = ""
    """Tells the readers of a QUBO's page which other QUBOs its embeddings serve."""
    label: str = ""
    """What pages call it. By default that is its name and the word "encoding"."""


def _compact(problem: "Problem", formulation: "Formulation") -> "Encoding":
    from qubo.core.compact.encoding import compact_encoding

    return compact_encoding(problem, formulation.penalty, formulation.limits)


def _published(problem: "Problem", formulation: "Formulation") -> "Encoding":
    from qubo.core.published import published_encoding

    return published_encoding(problem, formulation.penalty)


ENCODINGS = Registry(
    "encoding",
    EncodingEntry,
    [
        EncodingEntry(
            COMPACT,
            _compact,
            omits_limits=True,
            reuse="They serve every penalty. Other traffic can use them only if it leaves the same "
            "structure, as it does when every demand rounds to the same size.",
        ),
        # To stay comparable with the paper: its best penalty, Ocean's chain rule, and no repair.
        EncodingEntry(
            PUBLISHED,
            _published,
            label="the paper's encoding",
            penalty=4.0,
            chain_rule="torque",
            repair=False,
            reuse="They serve every penalty, and all traffic on these nodes with the same limits "
            "and accuracy.",
        ),
    ],
)


def encoding_choices() -> list[tuple[str, str]]:
    """For Django's fields. Given as a function, it lets a plugin come without a migration."""
    return ENCODINGS.choices()


def encoding_label(name: str) -> str:
    entry = ENCODINGS.find(name)
    return entry.label if entry and entry.label else f"{name} encoding"


def labelled_encodings() -> list[tuple[str, str]]:
    return [(name, encoding_label(name)) for name in ENCODINGS.names()]


def encodings_that_omit_limits() -> list[str]:
    return [entry.name for entry in ENCODINGS if entry.omits_limits]

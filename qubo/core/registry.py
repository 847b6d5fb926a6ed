"""The encodings by name, and a user's choice among them. Importing this loads nothing heavy."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from experimentdb.core.errors import InputError, quoted
from experimentdb.core.registry import Registry
from networks.core.basics.caps import check_accuracy
from networks.core.choices import parse_candidates

if TYPE_CHECKING:
    from networks.core.model.problem import Problem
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


def parse_penalty(value: object) -> float | None:
    """Return the penalty as a number, or None for `auto`."""
    if value is None or str(value).strip().lower() == "auto":
        return None
    with suppress(ValueError):
        if 1e-6 <= (number := float(str(value))) <= 1e9:
            return number
    raise InputError(f"the penalty must be auto or a number from 1e-6 to 1e9, not {quoted(value)}")


@dataclass(frozen=True)
class Formulation:
    """How a scenario becomes a QUBO."""

    encoding: str = COMPACT
    """The name of a registered encoding."""
    accuracy: int = 1
    """Demands are rounded up to steps of 1/2^accuracy of a circuit (the paper's a)."""
    penalty: float | None = None
    """The weight of the constraints (the paper's p). None gives each kind a proven weight."""
    limits: tuple[int, ...] | None = ()
    """The limits that the QUBO holds, if its encoding otherwise omits them. None stands for all.

    They are numbered with the nodes' transceivers first, and then the circuit paths.
    """
    candidates: str = "published"
    """The name of the set of candidate routes."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "encoding", ENCODINGS.parse(self.encoding))
        check_accuracy(self.accuracy)
        object.__setattr__(self, "candidates", parse_candidates(self.candidates))
        held = self.limits if self.entry.omits_limits else ()
        object.__setattr__(self, "limits", None if held is None else tuple(sorted(set(held))))
        object.__setattr__(self, "penalty", parse_penalty(self.penalty))

    @property
    def entry(self) -> EncodingEntry:
        return ENCODINGS.get(self.encoding)


def formulation_of(
    encoding: str, accuracy: int | None, penalty: float | str | None, candidates: str
) -> Formulation:
    """The formulation that a user asks for. An accuracy or a penalty of None takes its default."""
    return Formulation(
        encoding,
        Formulation.accuracy if accuracy is None else accuracy,
        ENCODINGS.get(encoding).penalty if penalty is None else parse_penalty(penalty),
        candidates=candidates,
    )

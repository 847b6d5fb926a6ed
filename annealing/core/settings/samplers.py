"""The samplers that can be chosen by name. Importing this loads nothing heavy."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from experimentdb.core.errors import InputError, QnetError, described, quoted
from experimentdb.core.registry import Registry

if TYPE_CHECKING:
    import dimod

EMULATOR = "emulator"
QPU = "qpu"
SA = "sa"
RANDOM = "random"

LONGEST_NAME = 200
"""The width of the columns that name a sampler."""
IMPORTED = "imported: "
IMPORTED_AS_QUANTUM = "imported as quantum: "
"""The names of imported samples begin with one of these. No registered name holds a colon."""


@dataclass(frozen=True)
class SamplerEntry:
    """A dimod sampler, and what the rest of qnet needs to know of it."""

    name: str
    label: str
    """How its results are captioned, wherever they appear."""
    create: Callable[..., "dimod.Sampler"] = field(compare=False)
    """Makes the sampler. It gets no arguments, unless the entry is `emulated`."""
    quantum: bool = False
    """Whether a quantum computer draws its samples. On the site it then needs the QPU permission."""
    embedded: bool = False
    """Whether it samples on a hardware graph. It is then a `dimod.Structured` sampler."""
    parameters: Mapping[str, object] = field(default_factory=dict, compare=False)
    """Keywords for each call of `sample`. They replace qnet's own; None leaves one out."""
    emulated: bool = False
    """Whether `create` takes the chip that `--hardware` selects, and the noise."""
    sweep_cost: float | None = None
    """For estimates: the time of its sweep, as a multiple of our kernel's sweep on one core.

    None means that it is as fast as our kernel on all cores.
    """

    def __str__(self) -> str:
        return self.name

    @property
    def built_in(self) -> bool:
        return self.name in SAMPLERS.built_in

    @property
    def uses_qpu(self) -> bool:
        """Whether its problems go to D-Wave through qnet's own journal and budget."""
        return self.name == QPU

    @property
    def is_unbudgeted(self) -> bool:
        """Whether a call may cost money that qnet cannot count. qnet then adds no calls of its own."""
        return self.quantum and not self.uses_qpu

    @cached_property
    def instance(self) -> "dimod.Sampler":
        """The sampler of an entry that is not `emulated`. It is made once, since it may connect."""
        try:
            return self.create()
        except QnetError:
            raise
        except Exception as error:  # Other people's code can fail in any way.
            raise QnetError(
                f"the sampler {self.name} cannot be made ({described(error)})"
            ) from error


def _ours(class_name: str) -> Callable[..., "dimod.Sampler"]:
    """Makes one of our samplers, and imports them only then."""
    return partial(_create_ours, class_name)


def _create_ours(class_name: str, *arguments: Any) -> "dimod.Sampler":
    return getattr(import_module("annealing.core.samplers"), class_name)(*arguments)


SAMPLERS = Registry(
    "sampler",
    SamplerEntry,
    [
        SamplerEntry(
            EMULATOR, "classical emulator", _ours("EmulatorSampler"), embedded=True, emulated=True
        ),
        SamplerEntry(
            QPU, "quantum annealer", _ours("QpuSampler"), quantum=True, embedded=True, sweep_cost=0
        ),
        SamplerEntry(SA, "classical simulated annealing", _ours("FastAnnealingSampler")),
        SamplerEntry(
            "path-integral",
            "classical path-integral annealing",
            _ours("PathIntegralSampler"),
            sweep_cost=60,
        ),
        SamplerEntry(RANDOM, "random guessing", _ours("UniformSampler"), sweep_cost=0),
    ],
)


def sampler_choices() -> list[tuple[str, str]]:
    """For a form: each registered sampler's name and label."""
    return [(entry.name, entry.label) for entry in SAMPLERS]


def sampler_label(name: str) -> str:
    """The caption of a stored sampler's name, whether or not that sampler is available here."""
    if entry := SAMPLERS.find(name):
        return entry.label
    if is_imported(name):
        return name
    return f"external sampler {name}"


def sampler_kind(name: str, quantum: bool) -> str:
    """One word for a badge. qnet does not call a sampler classical that it does not know."""
    if is_imported(name):
        return "imported"
    if quantum:
        return "quantum"
    return "classical" if SAMPLERS.find(name) else "external"


def is_imported(name: str) -> bool:
    return name.startswith((IMPORTED, IMPORTED_AS_QUANTUM))


def stored_sampler(name: str, quantum: bool = False, embedded: bool = False) -> SamplerEntry:
    """The entry for a name in a stored row. Nothing that a row names is ever imported."""

    def refuse() -> "dimod.Sampler":
        raise InputError(f"the sampler {quoted(name)} is not registered here")

    return SAMPLERS.find(name) or SamplerEntry(name, sampler_label(name), refuse, quantum, embedded)


def imported_sampler(origin: str, quantum: bool) -> SamplerEntry:
    """Stands for whatever drew imported samples, as their owner describes it.

    The origin is part of the name, so statistics never pool these samples with any others.
    """
    prefix = IMPORTED_AS_QUANTUM if quantum else IMPORTED
    room = LONGEST_NAME - len(IMPORTED_AS_QUANTUM)
    origin = origin.strip()
    if not (origin.isprintable() and 0 < len(origin) <= room):
        raise InputError(f"must be one line of 1 to {room} characters", "--origin")
    return stored_sampler(prefix + origin, quantum)

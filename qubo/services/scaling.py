"""Running the scaling study."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from itertools import product

from django.contrib.auth.models import User

from experimentdb.access import Visitor, may_manage, require_owner_or_curator
from experimentdb.jobs.services import Work, add_jobs, resume_for
from experimentdb.models import Job
from networks.core.generated.grid import SIZES, grid
from qubo.core import scaling
from qubo.core.embedding.fit import likely_seconds
from qubo.core.encode import encode
from qubo.core.hardware.chip import ideal_chip
from qubo.core.hardware.families import Family
from qubo.core.hardware.placement import Placement
from qubo.core.qubo import CouplingGraph
from qubo.core.registry import ENCODINGS, Formulation, encoding_label
from qubo.models import Embedding, ScalingPoint, ScalingStudy
from qubo.queues import EMBEDDING_QUEUE
from qubo.services.embeddings import embed, store_hardware
from qubo.services.qubos import store_structure

FULL_STUDY_POINTS = len(SIZES) * len(scaling.ACCURACIES) * len(ENCODINGS.built_in) * len(Family)
_USUAL_SEED = 1
_LONGEST_SEARCH_SECONDS = 86_400
_MOST_BITS_WITHOUT_CHILD = 60
"""Up to this size, a search is too short to be worth starting a child process for."""


@dataclass(frozen=True)
class PointSettings:
    """Which point of a study to measure. The fields are the arguments of its job."""

    nodes: int
    accuracy: int
    encoding: str
    family: str

    def __str__(self) -> str:
        return f"grid:{self.nodes}, {encoding_label(self.encoding)}, a = {self.accuracy}, {self.family}"


def may_start_full_study(user: Visitor) -> bool:
    """Whether start_scaling with its defaults has points to add, and this user may add them."""
    study = ScalingStudy.objects.find(seed=_USUAL_SEED, timeout=scaling.SEARCH_SECONDS)
    if study is None:
        return user.is_authenticated
    points = Job.objects.of(study).filter(arguments__accuracy__in=scaling.ACCURACIES).count()
    return may_manage(user, study) and points < FULL_STUDY_POINTS


def start_scaling(
    seed: int = _USUAL_SEED,
    timeout: float = scaling.SEARCH_SECONDS,
    nodes: Iterable[int] = SIZES,
    accuracies: Iterable[int] = scaling.ACCURACIES,
    encodings: Iterable[str] = tuple(ENCODINGS.built_in),
    families: Iterable[Family] = Family,
    owner: User | None = None,
) -> ScalingStudy:
    """Add one job per point, and resume those that have stopped. What is done is not done again.

    A study is identified by its seed and time-out, so it may already exist and have another owner.
    """
    Placement(timeout=timeout)  # This raises if the time-out is out of range.
    study, _ = ScalingStudy.objects.get_or_create_from_parameters(
        seed=seed, timeout=timeout, owner=owner
    )
    require_owner_or_curator(owner, study)
    points = (PointSettings(*values) for values in product(nodes, accuracies, encodings, families))
    works = (
        Work("scaling", EMBEDDING_QUEUE, str(point), asdict(point), estimated_seconds=1)
        for point in points
    )
    add_jobs(study, works, owner)
    resume_for(owner, study)
    return study


def measure(study: ScalingStudy, point: PointSettings, tick: Callable[[], None]) -> ScalingPoint:
    """Build one QUBO, try to embed it, and add the result to the study."""
    scenario = grid(point.nodes, study.seed)
    structure = encode(scenario, Formulation(point.encoding, point.accuracy)).qubo.structure
    row, _ = ScalingPoint.objects.get_or_create_from_parameters(
        **asdict(point),
        seed=study.seed,
        logical_qubits=structure.size,
        couplings=len(structure.pairs),
        embedding=_embed_if_in_time(study, point, structure, tick),
        owner=study.owner,
    )
    study.points.add(row)
    return row


def _embed_if_in_time(
    study: ScalingStudy, point: PointSettings, structure: CouplingGraph, tick: Callable[[], None]
) -> Embedding | None:
    """Search for an embedding, unless that would probably outlast the study's time-out."""
    if likely_seconds(structure) <= study.timeout / 1.5:  # The estimate is only rough.
        timeout = study.timeout
    elif point.nodes in scaling.ALWAYS_TRIED:
        timeout = scaling.LONGER_SEARCH * study.timeout
    else:
        return None
    hardware = store_hardware(ideal_chip(Family(point.family)))
    return embed(
        store_structure(structure),
        hardware,
        number=1,
        timeout=min(timeout, _LONGEST_SEARCH_SECONDS),
        owner=study.owner,
        tick=tick if structure.size > _MOST_BITS_WITHOUT_CHILD else None,
    )

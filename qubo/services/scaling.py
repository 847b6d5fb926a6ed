"""Running the scaling study."""

from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

from experimentdb.access import may_manage, require_owner_or_curator
from experimentdb.jobs.services import Work, add_jobs, resume_for
from experimentdb.models import Job
from networks.core.generated.grid import SIZES, grid
from qubo.core import scaling
from qubo.core.chip import ideal_chip
from qubo.core.choices import Family, Formulation, Placement
from qubo.core.encode import encode
from qubo.core.fit import likely_seconds
from qubo.core.registry import (
    ENCODINGS,
)
from qubo.models import ScalingPoint, ScalingStudy
from qubo.queues import EMBEDDING_QUEUE
from qubo.services.embeddings import embed, store_hardware
from qubo.services.qubos import store_structure

FULL_STUDY_POINTS = len(SIZES) * len(scaling.ACCURACIES) * len(ENCODINGS.built_in) * len(Family)
_USUAL_SEED = 1
_ALWAYS_TRIED = SIZES[:3]


def may_start_full_study(user: Any) -> bool:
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
    owner: Any = None,
) -> ScalingStudy:
    """Add one job per point, and resume those that have stopped. What is done is not done again.

    The seed and the time-out name the study, so it may be someone else's.
    """
    Placement(timeout=timeout)
    study, _ = ScalingStudy.objects.get_or_create_from_parameters(
        seed=seed, timeout=timeout, owner=owner
    )
    require_owner_or_curator(owner, study)
    works = (
        Work(
            "scaling",
            EMBEDDING_QUEUE,
            f"grid:{n}, {encoding}, a = {a}, {family}",
            {"nodes": n, "accuracy": a, "encoding": encoding, "family": family},
            1,
        )
        for n, a, encoding, family in product(nodes, accuracies, encodings, families)
    )
    add_jobs(study, works, owner)
    resume_for(owner, study)
    return study


def measure(study: ScalingStudy, point: dict[str, Any], tick: Callable[[], None]) -> ScalingPoint:
    """A search that would outlast the time-out is not begun, except on the smallest networks."""
    structure = encode(
        grid(point["nodes"], study.seed), Formulation(point["encoding"], point["accuracy"])
    ).qubo.structure
    embedding = None
    quick = likely_seconds(structure) <= study.timeout / 1.5
    if quick or point["nodes"] in _ALWAYS_TRIED:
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

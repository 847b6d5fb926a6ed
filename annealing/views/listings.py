"""The tables that list studies, submissions and decompositions."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import Count, F, QuerySet, Sum

from annealing.core.settings.parameters import word_for
from annealing.figures.bits import Bit
from annealing.models import Decomposition, Study, Submission
from experimentdb.access import Visitor, visible
from experimentdb.jobs.services import states
from experimentdb.pages.parts import Badge, Listing, PageLink, link
from qubo.core.registry import encoding_label

_SUBMISSION_COLUMNS = (
    "Submission",
    "Network",
    "Sampler",
    "Encoding",
    "Penalty",
    "Schedule (µs)",
    "Reads",
    "Feasible",
    "Best raw cost",
)

SUBMISSION_ORDERS = {
    "Submission": "pk",
    "Network": "network",
    "Sampler": "sampler",
    "Encoding": "encoding",
    "Penalty": "penalty",
    "Schedule (µs)": "duration_us",
    "Reads": "requested_reads",
    "Feasible": "feasible_reads",
    "Best raw cost": "best_raw_cost",
}
"""The field behind each column that a table can be sorted by."""
DECOMPOSITION_ORDERS = {
    "Decomposition": "pk",
    "Network": "network",
    "Sampler": "sampler",
    "Calls": "calls",
    "Bits": "bits",
    "Cost": "cost",
    "Direct routes": "direct_cost",
    "Random bits": "control_cost",
    "Steepest descent": "descent_cost",
}


def study_listing(title: str, user: Visitor, studies: Iterable[Study], **more: Any) -> Listing:
    """Return a table of studies. `more` holds further fields of Listing."""
    studies = list(studies)
    ids = [study.pk for study in studies]
    totals = (
        Study.links_visible_to(user)
        .filter(study__in=ids)
        .values_list("study")
        .annotate(Count("pk"), Sum("submission__requested_reads"))
    )
    sizes = {pk: (submissions, reads) for pk, submissions, reads in totals}
    in_studies = visible(Decomposition, user).filter(studies__in=ids)
    decompositions = dict(in_studies.values_list("studies").annotate(Count("pk")))
    # Jobs are never public, so visitors who are not logged in see no state of theirs.
    state_of = states(Study, ids) if user.is_authenticated else dict.fromkeys(ids, "public")
    rows = []
    for study in studies:
        submissions, reads = sizes.get(study.pk, (0, 0))
        state = Badge(state_of.get(study.pk, "done"))
        rows.append(
            (link(study), state, submissions, reads, decompositions.get(study.pk, 0), study.created)
        )
    columns = ("Study", "State", "Submissions", "Reads", "Decompositions", "Started")
    return Listing(title, columns, rows, **more)


def listed_submissions(submissions: QuerySet[Submission]) -> QuerySet[Submission]:
    """Fetch only what `submission_listing` shows, with the newest first."""
    return (
        submissions.only(
            "sampler",
            "schedule",
            "requested_reads",
            "feasible_reads",
            "best_raw_cost",
            "excluded",
            "presolved",
            "created",
        )
        .annotate(
            network=F("qubo__scenario__name"),
            encoding=F("qubo__encoding"),
            penalty=F("qubo__qubo_class__penalty"),
        )
        .order_by("-pk")
    )


def submission_listing(
    title: str, submissions: Iterable[Any], link_suffix: str = "", **more: Any
) -> Listing:
    """Return a table of rows from `listed_submissions`. `more` holds further fields of Listing."""
    rows = [
        (
            PageLink(f"Submission {row.pk}", row.get_absolute_url() + link_suffix),
            row.network,
            row.sampler_label,
            encoding_label(row.encoding),
            word_for("penalty", row.penalty),
            word_for("schedule", row.schedule),
            None if row.presolved else row.requested_reads,
            _feasible_cell(row),
            row.best_raw_cost,
        )
        for row in submissions
    ]
    return Listing(title, _SUBMISSION_COLUMNS, rows, **more)


def _feasible_cell(submission: Submission) -> int | Badge:
    if submission.excluded:
        return Badge("excluded")
    return Badge("no bits") if submission.presolved else submission.feasible_reads


def listed_decompositions(decompositions: QuerySet[Decomposition]) -> QuerySet[Decomposition]:
    """Fetch what `decomposition_listing` shows, with the newest first."""
    return (
        decompositions.defer("candidates")
        .annotate(network=F("scenario__name"), cost=F("plan__cost"))
        .order_by("-pk")
    )


def decomposition_listing(title: str, decompositions: Iterable[Any], **more: Any) -> Listing:
    """Return a table of rows from `listed_decompositions`. `more` holds further fields of Listing."""
    rows = [
        (
            link(row, f"Decomposition {row.pk}"),
            row.network,
            row.sampler_label,
            row.sampling["seed"],
            row.rounds_run if row.calls is None else row.calls,
            row.bits,
            row.cost,
            *row.controls,
        )
        for row in decompositions
    ]
    columns = (
        *("Decomposition", "Network", "Sampler", "Seed", "Calls", "Bits", "Cost"),
        *("Direct routes", "Random bits", "Steepest descent"),
    )
    return Listing(title, columns, rows, **more)


def bit_listing(bits: Sequence[Bit]) -> Listing:
    """Where breaks were counted, the chains that break most come first."""
    columns: dict[str, list[object]] = {
        "Bit": [bit.number for bit in bits],
        "Value": [bit.value for bit in bits],
        "Broken (%)": [bit.broken_percent for bit in bits],
        "Qubits": [len(bit.qubits) or None for bit in bits],
        "What it means": [bit.meaning.text for bit in bits],
    }
    known = {name: cells for name, cells in columns.items() if cells[0] is not None}
    rows = list(zip(*known.values(), strict=True))
    order = sorted(range(len(bits)), key=lambda number: -(bits[number].broken_percent or 0))
    title = "Bits, by how often their chains break" if "Broken (%)" in known else "Bits"
    return Listing(title, list(known), [rows[number] for number in order])

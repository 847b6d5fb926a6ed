"""The tables that list studies, submissions and decompositions."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Count, F, QuerySet, Sum

from annealing.core.parameters import word_for
from annealing.models import Decomposition, Study, Submission
from experimentdb.access import Visitor, visible
from experimentdb.jobs.services import states
from experimentdb.pages import Badge, Listing, PageLink, link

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


def study_listing(title: str, user: Visitor, studies: Iterable[Study], **more: Any) -> Listing:
    """Return a table of studies. `more` holds further fields of Listing."""
    studies = list(studies)
    ids = [study.pk for study in studies]
    totals = (
        visible(Submission, user)
        .filter(studies__in=ids)
        .values_list("studies")
        .annotate(Count("pk"), Sum("requested_reads"))
    )
    sizes = {pk: (submissions, reads) for pk, submissions, reads in totals}
    # Jobs are never public, so visitors who are not logged in see no state of theirs.
    state_of = states(Study, ids) if user.is_authenticated else dict.fromkeys(ids, "published")
    rows = []
    for study in studies:
        submissions, reads = sizes.get(study.pk, (0, 0))
        state = Badge(state_of.get(study.pk, "done"))
        rows.append((link(study), state, submissions, reads, study.created))
    return Listing(title, ("Study", "State", "Submissions", "Reads", "Started"), rows, **more)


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
            row.encoding,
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


def decomposition_listing(title: str, decompositions: QuerySet[Decomposition]) -> Listing:
    annotated = decompositions.defer("candidates").annotate(
        network=F("scenario__name"), cost=F("plan__cost")
    )
    rows = [
        (
            link(row, f"Decomposition {row.pk}"),
            row.network,
            row.sampler_label,
            row.cost,
            row.control_cost,
        )
        for row in annotated
    ]
    columns = ("Decomposition", "Network", "Sampler", "Circuits", "With random bits")
    return Listing(title, columns, rows)

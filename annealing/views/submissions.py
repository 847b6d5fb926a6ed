"""The list of submissions, and the page of one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from annealing.core.analysis.statistics import grouped
from annealing.core.anneal.reports import advice
from annealing.core.settings.parameters import word_for
from annealing.core.settings.samplers import sampler_choices, sampler_label
from annealing.figures.bits import bits_of, chains_of, chip_of_bits
from annealing.figures.constraints import broken_figure
from annealing.figures.costs import cost_figure
from annealing.figures.distances import distance_figure
from annealing.figures.energies import energy_figure
from annealing.figures.repair import repair_figure
from annealing.filters import SubmissionFilter, chosen_submissions
from annealing.models import Sample, Study, Submission
from annealing.sample_filters import SampleFilter
from annealing.statistics import DRAWN_HISTOGRAMS, all_summaries
from annealing.views.listings import SUBMISSION_ORDERS, listed_submissions, submission_listing
from experimentdb.access import find
from experimentdb.pages.browsing import browsed_query
from experimentdb.pages.figures import Figure
from experimentdb.pages.parts import Badge, Listing, PageLink, Tile, link, page, with_query
from networks.core.choices import CandidateSet, routes_label
from networks.figures.scenes import plan_figure
from qubo.core.registry import encoding_label, labelled_encodings


class _SampleChoice(NamedTuple):
    """A filter of submissions that also chooses among the samples on a submission's page."""

    sample_filter: str
    """Its name in SampleFilter."""
    phrase: str


_SAMPLE_CHOICES = {
    "cost": _SampleChoice("cost", "are feasible and cost {}"),
    "repaired_cost": _SampleChoice("repaired_cost", "cost {} after repair"),
    "distance": _SampleChoice("distance", "lie {} routes from the reference"),
    "breaks": _SampleChoice("sample_breaks", "break {} rows"),
}
_SAMPLES_PER_PAGE = 15
_SAMPLE_ORDERS = {
    "Sample": "pk",
    "Cost": "cost",
    "After repair": "repaired_cost",
    "Energy": "energy",
    "Reads": "occurrences",
    "Broken chains (%)": "chain_break_fraction",
}
_RELATED = (
    "qubo__scenario",
    "qubo__qubo_class__structure",
    "embedding__hardware",
    "reference",
    "plan",
)


def submissions(request: HttpRequest) -> HttpResponse:
    chosen, errors = chosen_submissions(request)
    best_first = listed_submissions(chosen).order_by("presolved", "-feasible_reads", "-pk")
    listing_of = partial(
        submission_listing,
        "",
        link_suffix=_to_matching_samples(request),
        empty="No submission matches. Remove a filter, or start a study.",
    )
    searched = ("network", "sampler", "encoding", "schedule")
    labels = {"sampler": dict(sampler_choices()), "encoding": dict(labelled_encodings())}
    listing = browsed_query(
        request, best_first, listing_of, searched=searched, labels=labels, ordered=SUBMISSION_ORDERS
    )
    # Each chip names a filter that is set, and links to the same page without it.
    chips = [
        PageLink(_filter_in_words(key, str(value)), with_query(request, **{key: None}))
        for key, value in request.GET.items()
        if value and key in SubmissionFilter.base_filters
    ]
    return page(request, "annealing/submissions.html", listing=listing, chips=chips, errors=errors)


def _filter_in_words(key: str, value: str) -> str:
    """Only these have stored words that differ from what pages call them."""
    labels = {"encoding": encoding_label(value), "sampler": sampler_label(value)}
    if value == CandidateSet.PUBLISHED:
        labels["candidates"] = routes_label(value)
    return labels.get(key, f"{key.replace('_', ' ')}: {value}")


def _to_matching_samples(request: HttpRequest) -> str:
    """Return the end of a link that takes this request's filters on to a submission's samples."""
    query = request.GET.copy()
    for key in request.GET.keys() - _SAMPLE_CHOICES:
        del query[key]
    return f"?{query.urlencode()}#samples" if query else ""


def submission(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Submission, request, pk, *_RELATED)
    context: dict[str, Any] = {
        "submission": row,
        "advice": advice(row.findings),
        "studies": Study.objects.filter(
            pk__in=Study.links_visible_to(request.user).filter(submission=row).values("study")
        ),
    }
    if row.presolved:  # Nothing was sampled, so there is a plan but no statistics.
        figures = _map_of_best_plan(row)
        context["tiles"] = _presolved_tiles(row)
    else:
        title = f"The best {'raw' if row.plan else 'repaired'} plan, on the true demands"
        figures = _statistics_figures(request, row)
        figures += [replace(figure, wide=False, title=title) for figure in _map_of_best_plan(row)]
        if row.breaks_by_chain:
            chains = chains_of(row, copy=None)
            chip = chip_of_bits(row, chains, bits_of(row, chains), by_breaks=True)
            first_of_many = " (on the first copy)" if row.copies > 1 else ""
            figures.append(replace(chip, title=chip.title + first_of_many, wide=True))
        context |= {
            "tiles": _tiles(row),
            "samples": _sample_listing(request, row),
            "facts": _parameter_listing(row),
            "problems": _qpu_problem_listing(row),
        }
    return page(request, "annealing/submission.html", figures, **context)


def _statistics_figures(request: HttpRequest, row: Submission) -> list[Figure]:
    [group] = grouped(all_summaries(Submission.objects.filter(pk=row.pk), DRAWN_HISTOGRAMS))

    def link_to(**filters: object) -> str:
        """Link to the first page of the matching samples, further down this page."""
        sample_filters = {key: filters.get(key) for key in _SAMPLE_CHOICES}
        return with_query(request, **sample_filters, samples=None) + "#samples"

    return [
        energy_figure([group]),
        cost_figure(group, link_to),
        repair_figure([group], link_to),
        broken_figure([group], link_to),
        distance_figure([group], link_to),
    ]


def _map_of_best_plan(row: Submission) -> list[Figure]:
    """Return one figure, or none if the submission has no plan."""
    best = row.plan or row.repaired_plan
    if not (best and best.result.plan):
        return []
    return [plan_figure(row.qubo.scenario.core, best.result.plan)]


def _plan_tile(row: Submission) -> Tile:
    best = row.plan or row.repaired_plan
    return Tile("Cost of the verified plan", best and link(best, best.cost), "on the true demands")


def _presolved_tiles(row: Submission) -> list[Tile]:
    qubo = row.qubo
    return [
        _plan_tile(row),
        Tile("Bits", link(qubo, 0), f"{encoding_label(qubo.encoding)}, a = {qubo.accuracy}"),
    ]


def _tiles(row: Submission) -> list[Tile]:
    qubo = row.qubo
    return [
        Tile(
            "Feasible raw reads",
            row.feasible_reads,
            f"of {row.requested_reads:,}; {row.distinct_samples:,} distinct samples",
        ),
        Tile(
            "Best raw cost",
            row.best_raw_cost,
            link(row.reference, f"reference {row.reference.cost or 'none'} at a = {qubo.accuracy}"),
        ),
        Tile(
            "Best after repair",
            link(row.repaired_plan, row.best_repaired_cost),
            f"random bits, repaired: {row.best_random_repaired_cost or 'none'}",
        ),
        _plan_tile(row),
        Tile(
            "Bits",
            link(qubo, qubo.qubo_class.structure.size),
            f"{encoding_label(qubo.encoding)}, penalty {word_for('penalty', qubo.qubo_class.penalty)}",
        ),
        _qubits_tile(row),
    ]


def _qubits_tile(row: Submission) -> Tile:
    if not row.embedding:
        return Tile("Qubits", None, "not known" if row.imported else "sampled without an embedding")
    qubits = link(row.embedding, row.embedding.physical_qubits)
    return Tile("Qubits", qubits, f"{100 * row.chain_break_fraction:.1f} % of chains broken")


def _parameter_listing(row: Submission) -> Listing:
    facts = {
        "Schedule (µs)": word_for("schedule", row.schedule),
        "Seed": str(row.seed),  # As text, so that it gets no thousands separators.
        "Time (s)": row.seconds,
    }
    if row.embedding:
        facts |= {
            "Hardware": row.embedding.hardware.name,
            "Chain strength": f"{row.chain_strength:.4g} ({row.chain_rule})",
            "Broken chains": row.chain_breaks,
            "Spin reversals": row.spin_reversals,
        }
    if row.sampler_entry.emulated:
        facts["Noise"] = row.noise
    if row.copies > 1:
        facts["Copies on the chip"] = row.copies
    if row.emulator_model:
        facts["Emulator model"] = row.emulator_model
    if row.reduce_intersample_correlation:
        facts["Reduced correlation"] = "yes"
    if row.readout_thermalization:
        facts["Readout thermalization (µs)"] = row.readout_thermalization
    return Listing("Parameters", list(facts), [list(facts.values())])


def _qpu_problem_listing(row: Submission) -> Listing:
    problems = row.qpu_problems.order_by("pk")
    rows = list(problems.values_list("problem_id", "solver", "graph_id", "reads", "access_us"))
    return Listing("QPU problems", ("Id", "Solver", "Graph", "Reads", "Access time (µs)"), rows)


def _sample_listing(request: HttpRequest, row: Submission) -> Listing:
    title, chosen = _chosen_samples(request, row)
    listing = browsed_query(
        request,
        chosen.qs,
        partial(_sample_page, title),
        searched=(),
        ordered=_SAMPLE_ORDERS,
        key="samples",
        size=_SAMPLES_PER_PAGE,
    )
    return replace(listing, download=f"{reverse('api:samples-csv')}?{urlencode(chosen.data)}")


def _sample_page(title: str, shown: Sequence[Sample]) -> Listing:
    rows = [
        (
            link(sample, f"Sample {sample.pk}"),
            Badge("feasible" if sample.feasible else "infeasible"),
            ", ".join(sample.broken_kinds) or None,
            sample.cost,
            sample.repaired_cost,
            sample.energy,
            sample.occurrences,
            100 * sample.chain_break_fraction,
        )
        for sample in shown
    ]
    columns = (
        "Sample",
        "State",
        "Breaks",
        "Cost",
        "After repair",
        "Energy",
        "Reads",
        "Broken chains (%)",
    )
    return Listing(title, columns, rows, empty="There are none.")


def _chosen_samples(request: HttpRequest, row: Submission) -> tuple[str, SampleFilter]:
    """Return a title for the samples that the query asks for, and their filter.

    If a value cannot be read, those are all samples.
    """
    asked = {
        choice: value for key, choice in _SAMPLE_CHOICES.items() if (value := request.GET.get(key))
    }
    query = {"submission": row.pk} | {choice.sample_filter: asked[choice] for choice in asked}
    chosen = SampleFilter(query, row.samples.order_by("pk"), request=request)
    if not (asked and chosen.is_valid()):
        return "Samples", SampleFilter({"submission": row.pk}, chosen.queryset, request=request)
    phrases = (choice.phrase.format(value) for choice, value in asked.items())
    return f"Samples that {' and '.join(phrases)}", chosen

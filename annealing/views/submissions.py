"""The pages of submissions and of single samples."""

from dataclasses import replace
from typing import Any

from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from annealing import figures
from annealing.core.parameters import word_for
from annealing.core.reports import advice
from annealing.core.statistics import grouped
from annealing.filters import SubmissionFilter, chosen_submissions
from annealing.models import Sample, Study, Submission
from annealing.statistics import all_summaries
from experimentdb.access import find, visible
from experimentdb.pages import Badge, Listing, PageLink, Tile, link, page, paged, with_query
from networks.core.display.tables import routes_table
from networks.core.model.problem import ROW_KINDS
from networks.core.plan import plan_for
from networks.figures.maps import plan_map
from qubo.core.encoding import broken_constraints


def listed_submissions(rows: Any) -> Any:
    own = (
        "sampler",
        "schedule",
        "requested_reads",
        "feasible_reads",
        "best_raw_cost",
        "excluded",
        "presolved",
        "created",
    )
    named = {
        "network": F("qubo__scenario__name"),
        "encoding": F("qubo__encoding"),
        "penalty": F("qubo__qubo_class__penalty"),
    }
    return rows.only(*own).annotate(**named).order_by("-pk")


def _feasible_cell(submission: Submission) -> int | Badge:
    if submission.excluded:
        return Badge("excluded")
    return Badge("no bits") if submission.presolved else submission.feasible_reads


def submission_listing(title: str, submissions: Any, query: str = "", **more: Any) -> Listing:
    rows = [
        (
            PageLink(f"Submission {s.pk}", s.get_absolute_url() + query),
            s.network,
            s.sampler_label,
            s.encoding,
            word_for("penalty", s.penalty),
            word_for("schedule", s.schedule),
            None if s.presolved else s.requested_reads,
            _feasible_cell(s),
            s.best_raw_cost,
        )
        for s in submissions
    ]
    columns = (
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
    return Listing(title, columns, rows, **more)


def submissions(request: HttpRequest) -> HttpResponse:
    chosen, errors = chosen_submissions(request)
    shown = paged(
        request, listed_submissions(chosen).order_by("presolved", "-feasible_reads", "-pk")
    )
    chips = [
        PageLink(f"{key}: {value}", with_query(request, **{key: None}))
        for key, value in request.GET.items()
        if value and key in SubmissionFilter.base_filters
    ]
    kept = with_query(
        request, "#", **{key: None for key in request.GET if key not in ("cost", "breaks")}
    ).lstrip("#")
    listing = submission_listing(
        "",
        shown,
        kept + "#samples" if kept != "?" else "",
        page=shown,
        empty="No submission matches. Remove a filter, or start a study.",
    )
    return page(request, "annealing/submissions.html", listing=listing, chips=chips, errors=errors)


def _samples(request: HttpRequest, row: Submission) -> Listing:
    samples, cost, kind = (
        row.samples.order_by("pk"),
        request.GET.get("cost", ""),
        request.GET.get("breaks", ""),
    )
    title = "Samples"
    if cost.isdecimal() and len(cost) < 10:
        samples, title = (
            samples.filter(feasible=True, cost=cost),
            f"Feasible samples of cost {cost}",
        )
    elif kind in ROW_KINDS:
        samples = samples.filter(
            broken__in=[mask for mask in range(8) if mask >> ROW_KINDS.index(kind) & 1]
        )
        title = f"Samples that break {kind} rows"
    shown = paged(request, samples, "samples", 15)
    rows = [
        (
            link(s, f"Sample {s.pk}"),
            Badge("feasible" if s.feasible else "infeasible"),
            ", ".join(s.broken_kinds) or None,
            s.cost,
            s.energy,
            s.occurrences,
            100 * s.chain_break_fraction,
        )
        for s in shown
    ]
    columns = ("Sample", "State", "Breaks", "Circuits", "Energy", "Reads", "Broken chains (%)")
    return Listing(
        title,
        columns,
        rows,
        "There are none.",
        page=shown,
        page_key="samples",
        download=f"{reverse('api:samples-csv')}?submission={row.pk}",
    )


def submission(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(
        Submission,
        request,
        pk,
        "qubo__scenario",
        "qubo__qubo_class__structure",
        "embedding__hardware",
        "reference",
        "plan",
    )
    if row.presolved:
        return _presolved(request, row)
    groups = grouped(all_summaries(Submission.objects.filter(pk=pk)))

    def address(**filters: Any) -> str:
        return (
            with_query(
                request, cost=filters.get("cost"), breaks=filters.get("breaks"), samples=None
            )
            + "#samples"
        )

    drawn = [
        figures.energy_figure(groups),
        figures.cost_figure(groups[0], address),
        figures.repair_figure(groups, address),
        figures.broken_figure(groups, address),
        figures.distance_figure(groups, address),
    ]
    best = row.plan or row.repaired_plan
    if best and best.result.plan:
        drawn.append(
            replace(
                plan_map(row.qubo.scenario.core, best.result.plan),
                wide=False,
                title=f"The best {'raw' if row.plan else 'repaired'} plan, on the true demands",
            )
        )
    qubo, embedding = row.qubo, row.embedding
    tiles = [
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
            row.repaired_plan and link(row.repaired_plan, row.best_repaired_cost),
            f"random bits, repaired: {row.best_random_repaired_cost or 'none'}",
        ),
        Tile("Verified plan (circuits)", best and link(best, best.cost), "on the true demands"),
        Tile(
            "Bits",
            link(qubo, qubo.qubo_class.structure.size),
            f"{qubo.encoding}, penalty {word_for('penalty', qubo.qubo_class.penalty)}",
        ),
        Tile(
            "Qubits",
            embedding and link(embedding, embedding.physical_qubits),
            f"{100 * row.chain_break_fraction:.1f} % of chains broken"
            if embedding
            else "not known"
            if row.imported
            else "sampled without an embedding",
        ),
    ]
    facts = {
        "Schedule (µs)": word_for("schedule", row.schedule),
        "Seed": str(row.seed),
        "Time (s)": row.seconds,
    }
    if embedding:
        facts |= {
            "Hardware": embedding.hardware.name,
            "Chain strength": f"{row.chain_strength:.4g} ({row.chain_rule})",
            "Broken chains": row.chain_breaks,
        }
        facts |= {"Spin reversals": row.spin_reversals, "Noise": row.noise}
    problems = row.qpu_problems.order_by("pk").values_list(
        "problem_id", "solver", "graph_id", "reads", "access_us"
    )
    return page(
        request,
        "annealing/submission.html",
        drawn,
        submission=row,
        tiles=tiles,
        advice=advice(row.findings),
        samples=_samples(request, row),
        facts=Listing("Parameters", list(facts), [list(facts.values())]),
        problems=Listing(
            "QPU problems", ("Id", "Solver", "Graph", "Reads", "Access time (µs)"), list(problems)
        ),
        studies=visible(Study, request.user).filter(submissions=row),
    )


def _presolved(request: HttpRequest, row: Submission) -> HttpResponse:
    """The page of a submission without bits, which has a plan and no statistics."""
    best, qubo = row.plan or row.repaired_plan, row.qubo
    tiles = [
        Tile("Verified plan (circuits)", best and link(best, best.cost), "on the true demands"),
        Tile("Bits", link(qubo, 0), f"{qubo.encoding}, a = {qubo.accuracy}"),
    ]
    drawn = [plan_map(qubo.scenario.core, best.result.plan)] if best and best.result.plan else []
    return page(
        request,
        "annealing/submission.html",
        drawn,
        submission=row,
        tiles=tiles,
        advice=advice(row.findings),
        studies=visible(Study, request.user).filter(submissions=row),
    )


def sample(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Sample, request, pk, "submission__qubo__scenario", "submission__qubo__qubo_class")
    encoded = row.submission.qubo.encoded
    bits, scenario = row.unpacked(encoded.qubo.size), encoded.problem.scenario
    drawn = []
    if row.feasible:
        plan = plan_for(encoded.problem, encoded.decode(bits).selected[0].nonzero()[0])
        columns, rows = routes_table(scenario, plan)
        drawn = [
            replace(
                plan_map(scenario, plan),
                title=f"Its routes, with the {plan.cost:,} circuits that they need",
            )
        ]
    else:
        columns, rows = ("Kind", "What is broken"), list(broken_constraints(encoded, bits))
    shown = paged(request, rows, "rows", 15)
    tiles = [
        Tile(
            "Circuits switched on", row.cost, f"demands rounded to a = {encoded.problem.accuracy}"
        ),
        Tile("After repair", row.repaired_cost),
        Tile("Energy", row.energy),
        Tile("Reads that gave it", row.occurrences),
        Tile("Broken chains", f"{100 * row.chain_break_fraction:.1f} %"),
    ]
    listing = Listing(
        "Routes" if row.feasible else "Constraints that it breaks",
        [c[0].upper() + c[1:] for c in columns],
        list(shown),
        page=shown,
        page_key="rows",
    )
    return page(
        request,
        "annealing/sample.html",
        drawn,
        sample=row,
        tiles=tiles,
        listing=listing,
        bits="".join(map(str, bits[0])),
    )

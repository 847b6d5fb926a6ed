"""The pages of QUBOs and embeddings."""

from typing import Any

import numpy as np
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from experimentdb.access import find, visible
from experimentdb.pages import Badge, Listing, Tile, link, page, paged
from experimentdb.views import progress_context, progress_reply
from qubo.core.scaling import FEWEST_POINTS, WIDEST_FACTOR
from qubo.figures import chip_figure, length_figure, matrix_figure
from qubo.models import Embedding, Qubo, ScalingStudy
from qubo.scaling import FULL_STUDY_POINTS, may_start_full_study, start_scaling
from qubo.scaling_figures import scaling_figures
from qubo.series import fits_table, series_of


def embedding_listing(embeddings: Any, **more: Any) -> Listing:
    rows = [
        (
            link(e, f"Embedding {e.pk}"),
            e.hardware.name,
            e.number,
            Badge("no embedding" if e.reason else "verified"),
            e.physical_qubits,
            e.longest_chain,
        )
        for e in embeddings
    ]
    return Listing(
        "Embeddings",
        ("Embedding", "Hardware", "Number", "State", "Qubits", "Longest chain"),
        rows,
        **more,
    )


def qubo(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Qubo, request, pk, "scenario__topology", "scenario__traffic", "qubo_class")
    encoded = row.encoded
    matrix, sizes = encoded.qubo, np.abs(encoded.qubo.triangular.data)
    low, high = (float(sizes.min()), float(sizes.max())) if len(sizes) else (1.0, 1.0)
    tiles = [
        Tile("Bits", matrix.size, ", ".join(f"{size:,} {name}" for name, size in matrix.blocks)),
        Tile("Non-zeros", matrix.nonzeros, "upper triangle and diagonal"),
        Tile("Coefficient range", f"{high / low:,.0f} : 1", f"sizes from {low:.3g} to {high:.4g}"),
        Tile("Penalty", row.qubo_class.penalty or "auto", f"QUBO class {row.qubo_class_id}"),
    ]
    penalties = Listing(
        "Can the penalty hold the constraints?",
        ("Rows", "Weight", "Proven above", "Verdict"),
        [
            (
                kind,
                encoded.weights[kind],
                least,
                Badge("proven" if encoded.weights[kind] > least else "not proven"),
            )
            for kind, least in encoded.thresholds.items()
        ],
        empty="This QUBO has no constraint rows.",
        note="Where all are proven, no infeasible sample has the lowest energy. A smaller weight may still work.",
    )
    shown = paged(
        request,
        visible(Embedding, request.user)
        .filter(structure=row.qubo_class.structure_id)
        .select_related("hardware")
        .defer("chains", "hardware__graph")
        .order_by("pk"),
        size=10,
    )
    embeddings = embedding_listing(
        shown, page=shown, empty="None yet. A study on the emulator finds one.", note=encoded.reuse
    )
    return page(
        request,
        "qubo/qubo.html",
        [matrix_figure(matrix)],
        qubo=row,
        tiles=tiles,
        penalties=penalties,
        embeddings=embeddings,
    )


def embedding(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Embedding, request, pk, "structure", "hardware")
    if row.reason:
        return page(request, "qubo/embedding.html", embedding=row)
    tiles = [
        Tile("Bits", row.structure.size, f"{row.structure.couplings:,} couplings"),
        Tile(
            "Physical qubits",
            row.physical_qubits,
            f"{100 * row.physical_qubits / row.hardware.qubits:.1f} % of the chip",
        ),
        Tile(
            "Mean chain (qubits)",
            round(row.physical_qubits / max(row.structure.size, 1), 2),
            f"the longest has {row.longest_chain}",
        ),
        Tile("Search (s)", round(row.seconds, 1), link(row.origin, "from an earlier graph") or ""),
    ]
    return page(
        request,
        "qubo/embedding.html",
        [chip_figure(row.layout), length_figure(row.layout)],
        embedding=row,
        tiles=tiles,
    )


def scaling(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Without an id, the latest."""
    studies = visible(ScalingStudy, request.user).order_by("-pk")
    full_study = FULL_STUDY_POINTS if may_start_full_study(request.user) else None
    if not (study := find(ScalingStudy, request, pk) if pk else studies.first()):
        return page(request, "qubo/scaling.html", full_study=full_study)
    context = progress_context(request, study)
    if request.headers.get("HX-Request"):
        return progress_reply(request, context)
    series = series_of(study, public=not request.user.is_authenticated)
    accuracies = sorted({one.accuracy for one in series})
    accuracy = {str(a): a for a in accuracies}.get(
        request.GET.get("accuracy", ""), max(accuracies, default=0)
    )
    shown = [one for one in series if one.accuracy == accuracy]
    fits = Listing(
        "Fits",
        *fits_table(shown),
        note="N is the number of nodes. Errors and ranges are 95 % intervals of the fit. "
        f"A fit needs {FEWEST_POINTS} points that follow it, and is extrapolated only while its "
        f"interval stays within a factor of {WIDEST_FACTOR:g}. A longer search gives more points.",
    )
    return page(
        request,
        "qubo/scaling.html",
        scaling_figures(shown),
        study=study,
        full_study=full_study,
        fits=fits,
        accuracy=accuracy,
        accuracies=accuracies,
        others=studies.exclude(pk=study.pk)[:8],
        **context,
    )


@login_required
@require_POST
def start(request: HttpRequest) -> HttpResponse:
    return redirect(start_scaling(owner=request.user))

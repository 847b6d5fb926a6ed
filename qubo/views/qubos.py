"""The pages of QUBOs and embeddings."""

from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse

from experimentdb.access import find, visible
from experimentdb.pages import Badge, Listing, Tile, link, page, paged
from qubo.figures.qubos import chip_figure, length_figure, matrix_figure
from qubo.models import Embedding, Qubo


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

"""The pages of QUBOs and embeddings."""

import numpy as np
from django.http import HttpRequest, HttpResponse

from experimentdb.access import find, visible
from experimentdb.pages.parts import Badge, Listing, Tile, link, page, paged
from qubo.core.registry import ENCODINGS, encoding_label
from qubo.figures.chip import chip_figure
from qubo.figures.qubos import length_figure, matrix_figure
from qubo.models import Embedding, Qubo


def qubo(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Qubo, request, pk, "scenario__topology", "scenario__traffic", "qubo_class")
    return page(
        request,
        "qubo/qubo.html",
        [matrix_figure(row.encoded.qubo)],
        qubo=row,
        encoding=encoding_label(row.encoding),
        tiles=_qubo_tiles(row),
        penalties=_penalty_listing(row),
        embeddings=_embedding_listing(request, row),
    )


def _qubo_tiles(row: Qubo) -> list[Tile]:
    matrix = row.encoded.qubo
    magnitudes = np.abs(matrix.triangular.data)
    low = high = 1.0
    if len(magnitudes):
        low = float(magnitudes.min())
        high = float(magnitudes.max())
    return [
        Tile("Bits", matrix.size, ", ".join(f"{size:,} {name}" for name, size in matrix.blocks)),
        Tile("Non-zeros", matrix.nonzeros, "upper triangle and diagonal"),
        Tile(
            "Coefficient range",
            f"{high / low:,.0f} : 1",
            f"magnitudes from {low:.3g} to {high:.4g}" if len(magnitudes) else "it has none",
        ),
        Tile("Penalty", row.qubo_class.penalty or "auto", f"QUBO class {row.qubo_class_id}"),
    ]


def _penalty_listing(row: Qubo) -> Listing:
    """Compare the weight of each kind of constraint with the threshold that is proven to suffice."""
    title = "Can the penalty hold the constraints?"
    encoded = row.encoded if row.penalties is not None else row.encoded_again()
    if encoded is None:
        return Listing(
            title, (), [], empty="The release that made this QUBO did not store its weights."
        )
    rows = []
    for kind, threshold in encoded.thresholds.items():
        weight = encoded.weights[kind]
        verdict = Badge("proven" if weight > threshold else "not proven")
        rows.append((kind, weight, threshold, verdict))
    return Listing(
        title,
        ("Constraints", "Weight", "Proven above", "Verdict"),
        rows,
        empty="This QUBO's encoding reports no penalty on any constraint.",
        note="If every weight is proven, no infeasible sample has the lowest energy. "
        "A smaller weight may still work.",
    )


def _embedding_listing(request: HttpRequest, row: Qubo) -> Listing:
    """List the embeddings of the QUBO's structure."""
    embeddings = (
        visible(Embedding, request.user)
        .filter(structure=row.qubo_class.structure_id)
        .select_related("hardware")
        .defer("chains", "hardware__graph")
        .order_by("pk")
    )
    shown = paged(request, embeddings, size=10)
    encoding = ENCODINGS.find(row.encoding)
    rows = [
        (
            link(embedding, f"Embedding {embedding.pk}"),
            embedding.hardware.name,
            embedding.number,
            Badge("no embedding" if embedding.reason else "verified"),
            embedding.physical_qubits,
            embedding.longest_chain,
        )
        for embedding in shown
    ]
    return Listing(
        "Embeddings",
        ("Embedding", "Hardware", "Number", "State", "Qubits", "Longest chain"),
        rows,
        page=shown,
        empty="There is no embedding yet. A study on the emulator searches for one.",
        note=encoding.reuse if encoding else "",
    )


def embedding(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Embedding, request, pk, "structure", "hardware")
    if row.reason:
        return page(request, "qubo/embedding.html", embedding=row)
    figures = [chip_figure(row.layout), length_figure(row.layout)]
    return page(request, "qubo/embedding.html", figures, embedding=row, tiles=_embedding_tiles(row))


def _embedding_tiles(row: Embedding) -> list[Tile]:
    qubits = len(row.layout.qubits)
    chip_percent = 100 * qubits / row.hardware.qubits
    mean_chain = qubits / max(row.structure.size, 1)
    return [
        Tile("Bits", row.structure.size, f"{row.structure.couplings:,} couplings"),
        Tile("Physical qubits", qubits, f"{chip_percent:.1f} % of the chip"),
        Tile("Mean chain (qubits)", round(mean_chain, 2), f"the longest has {row.longest_chain}"),
        Tile("Search (s)", round(row.seconds, 1), link(row.origin, "from an earlier graph") or ""),
    ]

"""The paper's figures, from the summaries of submissions."""

from annealing.models import Submission
from experimentdb.figures import BLUE, ORANGE, Figure, axis, marked
from qubo.core.histogram import edge, pooled


def energy_figure(submission: Submission) -> Figure:
    series = {
        "random guessing (baseline)": pooled([(submission.qubo.random_energies, 1)]),
        submission.sampler_label: pooled([(submission.energies, 1)]),
    }
    traces = []
    for (name, shares), colour in zip(series.items(), (BLUE, ORANGE), strict=True):
        bins = range(min(shares) - 1, max(shares) + 2)
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": name,
                "fill": "tozeroy",
                "x": [edge(k) for k in bins],
                "y": [100 * shares.get(k, 0) for k in bins],
                "line": {"shape": "hv", "color": colour},
            }
        )
    return Figure(
        "energies",
        "Energy against random guessing",
        "Lower is better, but a low energy does not make a sample feasible.",
        ("samples", "energy from", "energy to", "reads (%)"),
        [
            (n, edge(k), edge(k + 1), 100 * s)
            for n, shares in series.items()
            for k, s in shares.items()
        ],
        traces,
        {"xaxis": axis("QUBO energy (circuits)", type="log"), "yaxis": axis("Reads (%)")},
    )


def cost_figure(submission: Submission) -> Figure:
    rows = sorted(
        (int(cost), n, 1e6 * n / submission.reads) for cost, n in submission.reads_by_cost.items()
    )
    reference = submission.reference.cost
    bars = {
        "type": "bar",
        "x": [r[0] for r in rows],
        "y": [r[2] for r in rows],
        "marker": {"color": ORANGE},
    }
    return Figure(
        "costs",
        "Feasible samples by cost",
        "The dashed line is the classical reference on the same rounded demands.",
        ("cost (circuits)", "feasible reads", "per million reads"),
        rows,
        [bars],
        {"xaxis": axis("Cost (circuits)"), "yaxis": axis("Feasible reads per million")}
        | (marked(reference, f"reference {reference}") if reference else {}),
        empty="No read was feasible.",
    )

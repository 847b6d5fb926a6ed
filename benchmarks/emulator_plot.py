"""The plot of predicted against measured residuals, as an SVG file. It needs Chromium."""

import shutil
from pathlib import Path
from urllib.parse import unquote

from plotly.graph_objects import Figure, Scatter
from plotly.subplots import make_subplots

from benchmarks.recorded_runs import Prediction

_RANGE = (0.1, 1000)
_CREDIT = (
    "Measured on Advantage_system6.3 by Domino and co-authors (CC0). The band is a factor of 1.5."
)


def draw_predictions(by_model: dict[str, list[Prediction]], path: Path) -> None:
    titles = [f"Classical emulator, {model} model" for model in by_model]
    figure = make_subplots(1, len(by_model), shared_yaxes=True, subplot_titles=titles)
    for column, predictions in enumerate(by_model.values(), 1):
        figure.add_traces([_band(), *_points(predictions, in_legend=column == 1)], 1, column)
    ticks = {"type": "log", "range": [-0.7, 2.7], "dtick": 1}
    figure.update_xaxes(title="Mean energy above the lowest, on hardware", **ticks)
    figure.update_yaxes(**ticks)
    figure.update_layout(
        template="plotly_white",
        width=900,
        height=500,
        margin={"t": 40, "r": 20, "b": 110},
        yaxis_title="The same, predicted",
        legend={"x": 0.01, "y": 0.99},
    )
    figure.add_annotation(text=_CREDIT, xref="paper", yref="paper", x=0.5, y=-0.27, showarrow=False)
    _write_svg(figure, path)


def _band() -> Scatter:
    low, high = _RANGE
    return Scatter(
        x=[low, high, high, low],
        y=[low * 1.5, high * 1.5, high / 1.5, low / 1.5],
        mode="none",
        fill="toself",
        fillcolor="rgba(0, 0, 0, 0.08)",
        showlegend=False,
    )


def _points(predictions: list[Prediction], in_legend: bool) -> list[Scatter]:
    kinds = (
        ("runs in the fit", True, "circle-open", "#555"),
        ("runs left out", False, "circle", "#0b62c4"),
    )
    return [
        Scatter(
            x=[one.run.residual for one in predictions if one.run.is_fitted == is_fitted],
            y=[one.residual for one in predictions if one.run.is_fitted == is_fitted],
            name=name,
            mode="markers",
            marker={"symbol": symbol, "color": colour},
            showlegend=in_legend,
        )
        for name, is_fitted, symbol, colour in kinds
    ]


def _write_svg(figure: Figure, path: Path) -> None:
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        print(f"\n{path.name} is not drawn again: Chromium is missing.")
        return
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_content(figure.to_html(div_id="plot"))
        address = page.evaluate("Plotly.toImage('plot', {format: 'svg'})")
    _, _, svg = address.partition(",")
    path.write_text(unquote(svg) + "\n", encoding="utf-8")

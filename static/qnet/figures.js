// Draws each .plot with Plotly, from the JSON beside it.
import { pagePalette, paperPalette } from "./palette.js";

function drawingOf(plot, palette) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  const axis = {
    gridcolor: palette.line, linecolor: palette.line, zeroline: false,
    automargin: true, title: { standoff: 10 },
  };
  const template = { layout: {
    font: { family: palette.font, color: palette.text, size: 12 },
    paper_bgcolor: palette.card,
    plot_bgcolor: palette.card,
    margin: { l: 10, r: 16, t: 10, b: 10 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    xaxis: axis,
    yaxis: axis,
  } };
  const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
  return { data, layout: { height: 340, dragmode, ...layout, template } };
}

async function draw(plot) {
  const { data, layout } = drawingOf(plot, pagePalette());
  await Plotly.newPlot(plot, data, layout, { displayModeBar: false, responsive: true });
  plot.on("plotly_click", ({ points: [point] }) => {
    const link = point.data.meta?.links?.[point.pointIndex];
    if (link) location.assign(link);
  });
}

function drawAll() {
  document.querySelectorAll(".plot").forEach(draw);
}

drawAll();
document.addEventListener("themed", drawAll);
document.addEventListener("renewed", drawAll);
document.addEventListener("click", ({ target }) => {
  const plot = target.dataset.svg && target.closest("figure").querySelector(".plot");
  if (!plot) return;
  const size = { width: Math.max(plot.clientWidth, 560), height: plot.clientHeight };
  const file = { format: "svg", filename: target.dataset.svg, ...size };
  Plotly.downloadImage(drawingOf(plot, paperPalette()), file);
});

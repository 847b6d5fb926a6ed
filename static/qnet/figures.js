// Draws each .plot from the JSON beside it, in the page's colours.
"use strict";

function themed(layout) {
  const style = getComputedStyle(document.documentElement);
  const colour = (name) => style.getPropertyValue(name).trim();
  const axis = {
    gridcolor: colour("--line"), linecolor: colour("--line"), zeroline: false,
    automargin: true, title: { standoff: 10 },
  };
  return {
    height: 340,
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    ...layout,
    template: { layout: {
      font: { family: colour("--font"), color: colour("--text"), size: 12 },
      paper_bgcolor: colour("--card"),
      plot_bgcolor: colour("--card"),
      margin: { l: 10, r: 10, t: 10, b: 10 },
      legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
      xaxis: axis,
      yaxis: axis,
    } },
  };
}

async function draw(plot) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  await Plotly.newPlot(plot, data, themed(layout), { displayModeBar: false, responsive: true });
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
document.addEventListener("click", ({ target }) => {
  if (!target.dataset.svg) return;
  const plot = target.closest("figure").querySelector(".plot");
  const size = { width: plot.clientWidth, height: plot.clientHeight };
  Plotly.downloadImage(plot, { format: "svg", filename: target.dataset.svg, ...size });
});

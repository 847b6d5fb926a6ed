// Turns a scene of experimentdb/pages/scenes.py into SVG.

const LABEL_PIXELS = 12;
const WIDEST_BUNDLE = 24; // The pixels that all lanes of a stretch may take before zooming in.
const ruler = document.createElement("canvas").getContext("2d");

export function element(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

// The points of a curve in its lanes. It starts and ends on its own ends, and passes by the others.
function inLanes(points, lanes, spacing) {
  const shifted = lanes.flatMap((lane, k) => {
    const [[x0, y0], [x1, y1]] = [points[k], points[k + 1]];
    const length = Math.hypot(x1 - x0, y1 - y0) || 1;
    const [dx, dy] = [(x1 - x0) / length, (y1 - y0) / length];
    const aside = lane * spacing;
    const inset = Math.min(12, length / 4);
    return [
      [x0 + dx * inset - dy * aside, y0 + dy * inset + dx * aside],
      [x1 - dx * inset - dy * aside, y1 - dy * inset + dx * aside],
    ];
  });
  return [points[0], ...shifted, points.at(-1)];
}

function pathOf(curves) {
  const written = ([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`;
  return curves.map((points) => `M${points.map(written).join("L")}${points.length > 1 ? "" : "h0"}`).join("");
}

function marksOf(shape) {
  return {
    "data-key": shape.key,
    "data-text": shape.text,
    "data-link": shape.link,
    class: shape.hidden ? "hidden" : undefined,
    opacity: shape.opacity ?? 0,
  };
}

function lineElements(scene, view, palette) {
  const lanes = scene.lines.reduce((most, line) => Math.max(most, ...(line.lanes ?? []).map(Math.abs)), 0);
  const spacing = Math.min(3.5, (WIDEST_BUNDLE * view.zoom) / (2 * lanes + 1));
  return scene.lines.map((line) => {
    let curves = (line.curves ?? []).map((points) => points.map(view.place));
    let width = line.width;
    if (line.lanes) {
      curves = [inLanes(curves[0], line.lanes, spacing)];
      width = Math.min(width, Math.max(0.7 * spacing, 0.6));
    }
    return element("path", {
      ...marksOf(line),
      d: pathOf(curves),
      stroke: line.colour ?? palette.text,
      "stroke-width": width,
      "stroke-dasharray": line.dashed ? `${width} ${2.2 * width}` : undefined,
    });
  });
}

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

// The boxes in which a label could stand, the nearest to its dot first.
function* placesAround([x, y], radius, width) {
  const height = LABEL_PIXELS + 3;
  const directions = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
  for (const gap of [radius + 2, radius + 9]) {
    for (const [dx, dy] of directions) {
      const reach = dx && dy ? 0.75 * gap : gap;
      const left = x + dx * reach + ((dx - 1) * width) / 2;
      const top = y + dy * reach + ((dy - 1) * height) / 2;
      yield { left, top, right: left + width, bottom: top + height };
    }
  }
}

// Each label takes the first free place. One that finds none is left out until the user zooms in.
function labelElements(scene, view, palette) {
  ruler.font = `500 ${LABEL_PIXELS}px ${palette.font}`;
  const isInside = (box) => box.left >= 0 && box.top >= 0 && box.right <= view.width && box.bottom <= view.height;
  const dots = scene.dots.map((dot) => ({ ...dot, at: view.place(dot.position) }));
  const taken = dots.map(({ at: [x, y], size }) => (
    { left: x - size / 2, right: x + size / 2, top: y - size / 2, bottom: y + size / 2 }
  ));
  const labels = [];
  for (const dot of dots.filter((one) => one.label)) {
    const width = ruler.measureText(dot.label).width + 3;
    const places = [...placesAround(dot.at, dot.size / 2, width)].filter(isInside);
    const box = places.find((place) => !taken.some((other) => overlap(place, other)));
    if (!box) continue;
    taken.push(box);
    const place = { x: box.left + 1.5, y: box.bottom - 3.5, opacity: Math.max(dot.opacity, 0.6) };
    labels.push(element("text", place, dot.label));
  }
  return labels;
}

// `view` has a `width`, a `height`, a `zoom`, and the function `place` from a point to its pixels.
export function drawScene(scene, view, palette) {
  const dots = scene.dots.map((dot) => {
    const [cx, cy] = view.place(dot.position);
    return element("circle", { ...marksOf(dot), cx, cy, r: dot.size / 2, fill: dot.colour ?? palette.text });
  });
  const lettering = {
    "font-family": palette.font, "font-size": LABEL_PIXELS, "font-weight": 500, fill: palette.text,
    stroke: palette.card, "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke",
  };
  return element(
    "svg",
    { width: view.width, height: view.height },
    element("rect", { width: "100%", height: "100%", fill: palette.card }),
    element("g", { fill: "none", "stroke-linecap": "round", "stroke-linejoin": "round" }, ...lineElements(scene, view, palette)),
    element("g", { stroke: palette.card, "stroke-width": 1.5 }, ...dots),
    element("g", lettering, ...labelElements(scene, view, palette)),
  );
}

// Adds below a drawing the legend that a page shows beside it.
export function addLegend(svg, scene, view, palette) {
  const entries = scene.legend.map(([text, colour]) => [text, [colour]]);
  if (scene.scale) {
    const { title, low, high, stops } = scene.scale;
    entries.push([`${title}, from ${low} to ${high}`, stops]);
  }
  const legend = element("g", { "font-family": palette.font, "font-size": LABEL_PIXELS, fill: palette.text });
  entries.forEach(([text, colours], row) => {
    const y = view.height + 16 * (row + 1);
    const swatches = colours.map((fill, k) => element("rect", { x: 8 + 14 * k, y: y - 8, width: 14, height: 8, fill }));
    legend.append(...swatches, element("text", { x: 14 + 14 * colours.length, y }, text));
  });
  const height = 16 * entries.length + 8;
  svg.setAttribute("height", view.height + height);
  svg.append(element("rect", { y: view.height, width: "100%", height, fill: palette.card }), legend);
}

// Shows each .scene from the JSON beside it, and lets the user zoom, drag, point and click.
import { pagePalette, paperPalette } from "./palette.js";
import { addLegend, drawScene } from "./scene-drawing.js";

const MARGIN = 30;
const MOST_ZOOM = 60;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function boundsOf(scene) {
  const points = [...scene.lines.flatMap((line) => (line.curves ?? []).flat()), ...scene.dots.map((dot) => dot.position)];
  const along = (axis) => {
    const low = points.reduce((least, point) => Math.min(least, point[axis]), Infinity);
    const high = points.reduce((most, point) => Math.max(most, point[axis]), -Infinity);
    return { middle: (low + high) / 2, span: high - low || 1e-9 };
  };
  return { x: along(0), y: along(1) };
}

class SceneView {
  constructor(box) {
    this.box = box;
    this.figure = box.closest("figure");
    this.scene = JSON.parse(box.nextElementSibling.textContent);
    this.bounds = boundsOf(this.scene);
    // A click on the scene loads the page again, and only then does the scene come back as it was.
    this.memory = `${location.pathname}#${this.figure.id}`;
    const centred = { zoom: 1, x: this.bounds.x.middle, y: this.bounds.y.middle };
    this.camera = JSON.parse(sessionStorage.getItem(this.memory)) ?? centred;
    sessionStorage.removeItem(this.memory);
    this.listen();
    this.draw();
  }

  // The size of the drawing, and its pixels per unit along each axis.
  view() {
    const { x, y } = this.bounds;
    const { zoom } = this.camera;
    const width = this.box.clientWidth;
    const across = (width - 2 * MARGIN) / x.span;
    const height = Math.round(clamp(across * y.span + 2 * MARGIN, 240, Math.max(0.78 * innerHeight, 320)));
    const down = (height - 2 * MARGIN) / y.span;
    const most = this.scene.stretch * Math.min(across, down);
    const [scaleX, scaleY] = [zoom * Math.min(across, most), zoom * Math.min(down, most)];
    const place = ([px, py]) => [width / 2 + (px - this.camera.x) * scaleX, height / 2 - (py - this.camera.y) * scaleY];
    return { width, height, zoom, scaleX, scaleY, place };
  }

  draw() {
    this.box.replaceChildren(drawScene(this.scene, this.view(), pagePalette()));
    this.box.classList.toggle("zoomed", this.camera.zoom > 1);
    this.box.classList.remove("pointing");
  }

  drawSoon() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  moveBy(pixelsX, pixelsY) {
    const { scaleX, scaleY, zoom } = this.view();
    const within = (value, { middle, span }) => (zoom > 1 ? clamp(value, middle - span / 2, middle + span / 2) : middle);
    this.camera.x = within(this.camera.x + pixelsX / scaleX, this.bounds.x);
    this.camera.y = within(this.camera.y - pixelsY / scaleY, this.bounds.y);
    this.drawSoon();
  }

  // With a pointer's event, the place under the pointer stays where it is.
  zoomBy(factor, event) {
    const before = this.camera.zoom;
    this.camera.zoom = clamp(before * factor, 1, MOST_ZOOM);
    const growth = event ? this.camera.zoom / before - 1 : 0;
    const box = this.box.getBoundingClientRect();
    const fromCentreX = (event?.clientX ?? 0) - box.left - box.width / 2;
    const fromCentreY = (event?.clientY ?? 0) - box.top - box.height / 2;
    this.moveBy(growth * fromCentreX, growth * fromCentreY);
  }

  follow(link) {
    const isNew = new URL(link, location).search !== location.search;
    if (isNew) sessionStorage.setItem(this.memory, JSON.stringify(this.camera));
    location.assign(link);
  }

  download(name) {
    const view = this.view();
    const shown = { ...this.scene, lines: this.scene.lines.filter((line) => !line.hidden && line.opacity) };
    const svg = drawScene(shown, view, paperPalette());
    addLegend(svg, this.scene, view, paperPalette());
    const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `${name}.svg` }).click();
  }

  listen() {
    const { box, figure } = this;
    new ResizeObserver(() => box.clientWidth !== box.firstChild.width.baseVal.value && this.drawSoon()).observe(box);
    document.addEventListener("themed", () => this.draw());
    figure.addEventListener("click", ({ target }) => {
      if (target.dataset.zoom) this.zoomBy(Number(target.dataset.zoom));
      if (target.dataset.svg) this.download(target.dataset.svg);
      if (target.dataset.link && !this.wasDragged) this.follow(target.dataset.link);
    });
    box.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return; // A pinch on a touchpad also counts as Ctrl and the wheel.
      event.preventDefault();
      this.zoomBy(2 ** (-clamp(event.deltaY, -100, 100) / 200), event);
    });
    box.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] }[event.key];
      if (!step || this.camera.zoom === 1) return;
      event.preventDefault();
      this.moveBy(...step);
    });
    box.addEventListener("pointerdown", (event) => {
      this.held = event;
      this.wasDragged = false;
    });
    box.addEventListener("pointermove", (event) => this.drag(event));
  }

  drag(event) {
    if (!event.buttons || !this.held || this.camera.zoom === 1) return;
    const [dx, dy] = [this.held.clientX - event.clientX, this.held.clientY - event.clientY];
    if (!this.wasDragged && Math.hypot(dx, dy) < 4) return;
    this.box.setPointerCapture(event.pointerId);
    this.wasDragged = true;
    this.held = event;
    this.moveBy(dx, dy);
  }
}

// Highlights all that shares the key of what is pointed at, and says what it is.
function pointAt({ target }) {
  const { key, text } = target.dataset ?? {};
  if (!key && !text && !target.closest?.(".scene, [data-points]")) return;
  document.querySelectorAll(".lit").forEach((shape) => shape.classList.remove("lit"));
  const lit = key ? [...document.querySelectorAll(`[data-key="${CSS.escape(key)}"]`)] : [];
  lit.forEach((shape) => shape.classList.add("lit"));
  for (const box of document.querySelectorAll(".scene")) {
    box.classList.toggle("pointing", Boolean(box.querySelector(".lit")));
  }
  const speaker = text ? target : lit.find((shape) => shape.dataset.text);
  document.querySelectorAll(".readout").forEach((readout) => {
    readout.textContent = readout.parentNode.contains(speaker ?? null) ? speaker.dataset.text : "";
  });
}

document.querySelectorAll(".scene").forEach((box) => new SceneView(box));
document.addEventListener("pointerover", pointAt);
document.addEventListener("focusin", pointAt);

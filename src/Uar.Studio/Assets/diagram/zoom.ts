import type Canvas from "diagram-js/lib/core/Canvas";

const margin = 24;

/** Below this scale, a label is smaller than ten pixels. */
const readable = 0.85;

/** Fits the whole diagram into view, zooming to at most 100%. */
export function fit(canvas: Canvas): void {
  show(canvas, 0);
}

/** Shows the whole diagram if its labels stay readable, and otherwise its beginning. */
export function showReadably(canvas: Canvas): void {
  show(canvas, readable);
}

export function zoom(canvas: Canvas, way: "in" | "out"): void {
  canvas.zoom(Math.min(3, Math.max(0.1, canvas.zoom() * (way === "in" ? 1.3 : 1 / 1.3))));
}

function show(canvas: Canvas, smallest: number): void {
  canvas.resized();
  const { inner, outer } = canvas.viewbox();
  const whole = Math.min(1, outer.width / (inner.width + 2 * margin), outer.height / (inner.height + 2 * margin));
  if (whole > 0) {
    const [width, height] = [outer.width / Math.max(whole, smallest), outer.height / Math.max(whole, smallest)];
    const start = (from: number, size: number, room: number) => from + Math.min(-margin, (size - room) / 2);
    canvas.viewbox({ x: start(inner.x, inner.width, width), y: start(inner.y, inner.height, height), width, height });
  }
}

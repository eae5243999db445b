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
    const start = canvas.getRootElement().children?.find((each: { type: string }) => each.type === "bpmn:StartEvent") ?? inner;
    canvas.viewbox({ x: edge(inner.x, inner.width, width, start.x), y: edge(inner.y, inner.height, height, start.y), width, height });
  }
}

/** Where the view begins on one axis: a diagram that fits is centred, and a larger one is shown around a point. */
function edge(from: number, size: number, room: number, point: number): number {
  const spare = size + 2 * margin - room;
  return from - margin + (spare <= 0 ? spare / 2 : Math.max(0, Math.min(spare, point - from + margin - room / 2)));
}

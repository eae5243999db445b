import NavigatedViewer from "bpmn-js/lib/NavigatedViewer";
import type Canvas from "diagram-js/lib/core/Canvas";
import type ElementRegistry from "diagram-js/lib/core/ElementRegistry";
import { withLayout } from "./layout";
import { roomyLabels } from "./roomy-labels";

export { withLayout };

export type Mark = "taken" | "current" | "added" | "removed" | "changed";

export interface Diagram {
  readonly viewer: NavigatedViewer;

  /** Gives exactly these elements the mark: it leaves those that had it. Ids that are not drawn are passed over. */
  mark(ids: Iterable<string>, kind: Mark): void;

  /** Shows the whole diagram again. */
  fit(): void;
}

const margin = 24;

/** Draws a read-only diagram that stays fitted to its container. The page's styles must import diagram/viewer.css. */
export async function showDiagram(container: HTMLElement, xml: string): Promise<Diagram> {
  container.classList.add("diagram");
  const viewer = new NavigatedViewer({ container, additionalModules: [roomyLabels] });
  await viewer.importXML(await withLayout(xml));
  const canvas = viewer.get<Canvas>("canvas");
  const elements = viewer.get<ElementRegistry>("elementRegistry");
  container.querySelector(".bjs-powered-by")?.setAttribute("aria-label", "Powered by bpmn.io");
  fit(canvas);
  new ResizeObserver(() => fit(canvas)).observe(container);

  const marked = new Map<Mark, string[]>();
  return {
    viewer,
    fit: () => fit(canvas),
    mark(ids, kind) {
      const drawn = [...ids].filter((id) => elements.get(id));
      marked.get(kind)?.forEach((id) => canvas.removeMarker(id, `mark-${kind}`));
      drawn.forEach((id) => canvas.addMarker(id, `mark-${kind}`));
      marked.set(kind, drawn);
    },
  };
}

function fit(canvas: Canvas): void {
  canvas.resized();
  const { inner, outer } = canvas.viewbox();
  if (outer.width > 0 && outer.height > 0) {
    const scale = Math.min(1, outer.width / (inner.width + 2 * margin), outer.height / (inner.height + 2 * margin));
    const [width, height] = [outer.width / scale, outer.height / scale];
    canvas.viewbox({ x: inner.x + (inner.width - width) / 2, y: inner.y + (inner.height - height) / 2, width, height });
  }
}

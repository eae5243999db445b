import NavigatedViewer from "bpmn-js/lib/NavigatedViewer";
import type Canvas from "diagram-js/lib/core/Canvas";
import type ElementRegistry from "diagram-js/lib/core/ElementRegistry";
import { withLayout } from "./layout";
import { roomyLabels } from "./roomy-labels";
import { fit, showReadably, zoom } from "./zoom";

export { withLayout };

export type Mark = "taken" | "current" | "added" | "removed" | "changed";

export interface Diagram {
  readonly viewer: NavigatedViewer;

  /** Puts the mark on these elements and removes it from all others. Ids that are not drawn are ignored. */
  mark(ids: Iterable<string>, kind: Mark): void;

  /** Brings the element into view, if the diagram does not show whole. */
  reveal(id: string | null | undefined): void;
}

/** Draws a read-only diagram at a readable size, with buttons to zoom. The page's styles must import diagram/viewer.css. */
export async function showDiagram(container: HTMLElement, xml: string): Promise<Diagram> {
  container.classList.add("diagram");
  const viewer = new NavigatedViewer({ container, additionalModules: [roomyLabels] });
  await viewer.importXML(await withLayout(xml));
  const canvas = viewer.get<Canvas>("canvas");
  const elements = viewer.get<ElementRegistry>("elementRegistry");
  container.querySelector(".bjs-powered-by")?.setAttribute("aria-label", "Powered by bpmn.io");
  container.append(zoomButtons(canvas));
  let revealed: string | null | undefined;
  const reveal = (id: string | null | undefined) => {
    revealed = id;
    if (id && elements.get(id)) {
      canvas.scrollToElement(id, 60);
    }
  };
  showReadably(canvas);
  new ResizeObserver(() => {
    showReadably(canvas);
    reveal(revealed);
  }).observe(container);

  const marked = new Map<Mark, string[]>();
  return {
    viewer,
    reveal,
    mark(ids, kind) {
      const drawn = [...ids].filter((id) => elements.get(id));
      marked.get(kind)?.forEach((id) => canvas.removeMarker(id, `mark-${kind}`));
      drawn.forEach((id) => canvas.addMarker(id, `mark-${kind}`));
      marked.set(kind, drawn);
    },
  };
}

function zoomButtons(canvas: Canvas): HTMLElement {
  const buttons: [text: string, label: string, act: () => void][] = [
    ["−", "Zoom out", () => zoom(canvas, "out")],
    ["+", "Zoom in", () => zoom(canvas, "in")],
    ["Fit", "Fit the whole diagram", () => fit(canvas)],
  ];
  const row = Object.assign(document.createElement("div"), { className: "diagram-zoom" });
  row.append(Object.assign(document.createElement("span"), { textContent: "Drag to move" }));
  for (const [textContent, ariaLabel, act] of buttons) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "btn btn-sm", textContent, ariaLabel });
    button.addEventListener("click", act);
    row.append(button);
  }

  return row;
}

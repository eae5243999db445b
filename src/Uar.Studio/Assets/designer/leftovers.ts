// Preserves parts of other tools' BPMN files that bpmn-js reads but would drop on saving.

import type { ModdleElement } from "bpmn-js/lib/model/Types";
import { is } from "bpmn-js/lib/util/ModelUtil";
import type { Diagram } from "./diagram";

interface Warning { message: string; element?: ModdleElement; property?: string; value?: string }

const listeners = new WeakMap<Diagram, () => void>();

/** Keeps an operation's unresolved message references, since the messages may be defined in another file. */
export function keepOutsideReferences(warnings: unknown[]): void {
  for (const { message, element, property, value } of warnings as Warning[]) {
    if (message.startsWith("unresolved reference") && is(element, "bpmn:Operation") && property?.endsWith("MessageRef")) {
      element.set(property, { id: value });
    }
  }
}

/** Keeps shapes that are not on the canvas, such as the inside of a called process. bpmn-js would drop them on saving. */
export function keepUndrawnShapes(diagram: Diagram): void {
  const drawn = new Set(diagram.elements.map((element) => element.di));
  const planes: ModdleElement[] = diagram.bpmn.getDefinitions().get("diagrams").flatMap((each: ModdleElement) => each.plane ?? []);
  const undrawn = planes.map((plane) => [plane, plane.get("planeElement").filter((shape: ModdleElement) => !drawn.has(shape))]);
  const putBack = () => {
    for (const [plane, shapes] of undrawn) {
      plane.planeElement = [...new Set([...plane.planeElement, ...shapes])];
    }
  };
  if (!listeners.has(diagram)) {
    diagram.bpmn.on("saveXML.start", () => listeners.get(diagram)?.());
  }

  listeners.set(diagram, putBack);
}

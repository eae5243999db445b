import type TextRenderer from "bpmn-js/lib/draw/TextRenderer";
import type { Shape } from "bpmn-js/lib/model/Types";
import type EventBus from "diagram-js/lib/core/EventBus";

function widenLabels(eventBus: EventBus, textRenderer: TextRenderer): void {
  eventBus.on<{ element: Shape }>("shape.add", ({ element }) => {
    const name: string | undefined = element.labelTarget?.businessObject.name;
    const needed = name ? textRenderer.getExternalLabelBounds(element, name) : element;
    if (needed.width > element.width) {
      Object.assign(element, { x: needed.x, width: needed.width });
    }
  });
}

/** A label's stored width suits the fonts of whoever drew it. With wider ones, bpmn-js would break its words apart. */
export const roomyLabels = { __init__: [["eventBus", "textRenderer", widenLabels]] } as never;

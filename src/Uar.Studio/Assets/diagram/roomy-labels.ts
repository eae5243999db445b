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

/** A bpmn-js module that widens labels. Stored widths fit the author's fonts, and a wider font would break words apart. */
export const roomyLabels = { __init__: [["eventBus", "textRenderer", widenLabels]] } as never;

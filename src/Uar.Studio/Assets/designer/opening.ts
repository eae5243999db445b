import { layoutProcess } from "bpmn-auto-layout";
import type { Moddle, ModdleElement } from "bpmn-js/lib/model/Types";
import { is, isAny } from "bpmn-js/lib/util/ModelUtil";
import { showReadably } from "../diagram/zoom";
import type { Diagram } from "./diagram";
import { keepOutsideReferences, keepUndrawnShapes } from "./leftovers";
import { normalizeBpmn } from "./spelling";

/** Adds each arrow to its source's `outgoing` and its target's `incoming` list. The auto-layout draws only arrows listed there. */
function listFlowsAtTheirEnds(container: ModdleElement): void {
  for (const element of container.flowElements ?? []) {
    listFlowsAtTheirEnds(element);
    for (const flows of [element.sourceRef?.get("outgoing"), element.targetRef?.get("incoming")]) {
      if (flows && !flows.includes(element)) {
        flows.push(element);
      }
    }
  }
}

/** True if nothing is drawn or a step has no shape. A drawing with pools is kept as it is, since the auto-layout cannot draw pools. */
function needsLayout(definitions: ModdleElement, process: ModdleElement): boolean {
  const planes: ModdleElement[] = definitions.get("diagrams").map((each: ModdleElement) => each.plane);
  const drawn = new Set(planes.flatMap((plane) => plane?.planeElement ?? []).map((each) => each.bpmnElement));
  return drawn.size === 0 || (planes.length === 1 && planes[0]?.bpmnElement === process && stepsOf(process).some((each) => !drawn.has(each)));
}

const stepsOf = (process: ModdleElement): ModdleElement[] =>
  process.get("flowElements").filter((element: ModdleElement) => isAny(element, ["bpmn:FlowNode", "bpmn:SequenceFlow"]));

/**
 * Shows a file, and returns what its owner should know about it.
 * @param fileKey The id of the file's process, which becomes this workflow's key.
 */
export async function open(diagram: Diagram, text: string, fileKey = diagram.key): Promise<string[]> {
  const moddle = diagram.bpmn.get<Moddle>("moddle");
  const notes: string[] = [];
  const { xml: respelt, changedIds } = normalizeBpmn(text, fileKey, diagram.key);
  const { rootElement: definitions, warnings } = await moddle.fromXML(respelt, "bpmn:Definitions");
  const processes: ModdleElement[] = definitions.get("rootElements").filter((each: ModdleElement) => is(each, "bpmn:Process"));
  const process = processes.find((each) => each.id === diagram.key) ?? processes[0];
  if (!process) {
    throw new Error(`The designer cannot read its process. ${warnings[0]?.message ?? ""}`);
  }

  if (fileKey !== diagram.key || process.id !== diagram.key) {
    const earlier = fileKey === diagram.key ? process.id : fileKey;
    notes.push(`Its process had the id ‘${earlier ?? ""}’ and now has ‘${diagram.key}’: publishing it replaces ‘${diagram.key}’.`);
    process.id = diagram.key;
  }

  if (changedIds.length > 0) {
    notes.push(`Ids that the designer cannot use were changed, such as ‘${changedIds[0]}’.`);
  }

  const unread = warnings.filter((warning: Error) => warning.message.startsWith("unparsable content"));
  if (unread.length > 0) {
    const first = unread[0].message.replace(/\s+/g, " ");
    notes.push(`The designer cannot read ${unread.length} of its parts, and leaves them out when it saves. The first: ${first}.`);
  }

  const layOut = needsLayout(definitions, process);
  if (layOut) {
    // The layouter draws the first process.
    definitions.rootElements = [process, ...definitions.rootElements.filter((each: ModdleElement) => each !== process)];
    listFlowsAtTheirEnds(process);
    notes.push("It had no complete layout, so it was laid out.");
  }

  keepOutsideReferences(warnings);
  const { xml } = await moddle.toXML(definitions);
  keepOutsideReferences((await diagram.bpmn.importXML(layOut ? await layoutProcess(xml) : xml)).warnings);
  keepUndrawnShapes(diagram);
  showReadably(diagram.canvas);
  const hidden = stepsOf(process).filter((each) => !diagram.find(each.id));
  if (hidden.length > 0) {
    notes.push(`The drawing leaves out ${hidden.length} of its steps and arrows, such as ‘${hidden[0].id}’. They still count.`);
  }

  return notes;
}

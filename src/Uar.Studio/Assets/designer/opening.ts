import { layoutProcess } from "bpmn-auto-layout";
import type { Moddle, ModdleElement } from "bpmn-js/lib/model/Types";
import { is, isAny } from "bpmn-js/lib/util/ModelUtil";
import type { Diagram } from "./diagram";

/** The layouter draws only the arrows that their ends list. */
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

/** A step that runs but is not drawn would mislead. The layouter knows no pools, though, so a drawing with them is kept. */
function needsLayout(definitions: ModdleElement, process: ModdleElement): boolean {
  const planes: ModdleElement[] = definitions.get("diagrams").map((each: ModdleElement) => each.plane);
  const drawn = new Set(planes.flatMap((plane) => plane?.planeElement ?? []).map((each) => each.bpmnElement));
  const isHidden = (element: ModdleElement) => isAny(element, ["bpmn:FlowNode", "bpmn:SequenceFlow"]) && !drawn.has(element);
  return drawn.size === 0 || (planes.length === 1 && planes[0]?.bpmnElement === process && process.get("flowElements").some(isHidden));
}

/**
 * Shows a file, and returns what its owner should know about it.
 * @param fileKey The id of the file's process, which becomes this workflow's key.
 */
export async function open(diagram: Diagram, text: string, fileKey = diagram.key): Promise<string[]> {
  const moddle = diagram.bpmn.get<Moddle>("moddle");
  const notes: string[] = [];

  // The server has decoded the text, so the encoding that it declares no longer holds.
  const { rootElement: definitions, warnings } = await moddle.fromXML(text.replace(/^<\?xml\s[^>]*>/, ""), "bpmn:Definitions");
  const processes: ModdleElement[] = definitions.rootElements.filter((each: ModdleElement) => is(each, "bpmn:Process"));
  const process = processes.find((each) => each.id === fileKey) ?? processes[0];
  if (process.id !== diagram.key) {
    notes.push(`Its process had the id ‘${process.id ?? ""}’ and now has ‘${diagram.key}’: publishing it replaces ‘${diagram.key}’.`);
    process.id = diagram.key;
  }

  const unread = warnings.filter((warning: Error) => warning.message.startsWith("unparsable content"));
  if (unread.length > 0) {
    const first = unread[0].message.replace(/\s+/g, " ");
    notes.push(`The designer cannot read ${unread.length} of its parts, and leaves them out when it saves. The first: ${first}.`);
  }

  const layOut = needsLayout(definitions, process);
  if (layOut) {
    listFlowsAtTheirEnds(process);
    notes.push("It had no complete layout, so it was laid out.");
  }

  const { xml } = await moddle.toXML(definitions);
  await diagram.bpmn.importXML(layOut ? await layoutProcess(xml) : xml);
  diagram.fit();
  return notes;
}

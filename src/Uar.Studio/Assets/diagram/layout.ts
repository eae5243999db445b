const model = "http://www.omg.org/spec/BPMN/20100524/MODEL";
const interchange = "http://www.omg.org/spec/BPMN/20100524/DI";

/** Lays out a file that has no shapes. Any other file, a broken one too, comes back as it is. */
export async function withLayout(xml: string): Promise<string> {
  const file = new DOMParser().parseFromString(xml, "application/xml");
  if (file.querySelector("parsererror") || file.getElementsByTagNameNS(interchange, "BPMNShape").length > 0) {
    return xml;
  }

  listFlowsOnNodes(file);
  const { layoutProcess } = await import("bpmn-auto-layout");
  return layoutProcess(new XMLSerializer().serializeToString(file));
}

// BPMN leaves these lists optional, but the layouter draws only the flows that it finds in them.
function listFlowsOnNodes(file: Document): void {
  const nodes = new Map([...file.getElementsByTagNameNS(model, "*")].map((node) => [node.id, node]));
  for (const flow of file.querySelectorAll("sequenceFlow")) {
    for (const [end, list] of [["sourceRef", "outgoing"], ["targetRef", "incoming"]] as const) {
      const node = nodes.get(flow.getAttribute(end) ?? "(none)");
      if (node && ![...node.children].some((child) => child.localName === list && child.textContent?.trim() === flow.id)) {
        node.appendChild(file.createElementNS(model, node.prefix ? `${node.prefix}:${list}` : list)).textContent = flow.id;
      }
    }
  }
}

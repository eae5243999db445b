import { diff } from "bpmn-js-differ";
import { type Diagram, showDiagram } from "./diagram/viewer";

function decode(base64: string): string {
  const raw = atob(base64);
  const marked = raw.startsWith("\xff\xfe") ? "utf-16le" : raw.startsWith("\xfe\xff") ? "utf-16be" : undefined;
  const declared = /^<\?xml[^>]*encoding=["']([^"']+)/.exec(raw)?.[1];
  return new TextDecoder(marked ?? declared ?? "utf-8").decode(Uint8Array.from(raw, (letter) => letter.charCodeAt(0)));
}

async function draw(id: string): Promise<Diagram | undefined> {
  const container = document.getElementById(id);
  if (!container) {
    return undefined;
  }

  try {
    return await showDiagram(container, decode(container.dataset.file ?? ""));
  } catch (error) {
    container.textContent = `This diagram cannot be drawn: ${error instanceof Error ? error.message : String(error)}`;
    return undefined;
  }
}

function listed(kind: string): string[] {
  return [...document.querySelectorAll<HTMLElement>(`[data-change="${kind}"]`)].map((item) => item.dataset.element ?? "");
}

// Combines two diffs: the server's covers Uar's attributes, and the bpmn-js differ's covers lanes, notes and layout.
function compare(before: Diagram, after: Diagram): void {
  const { _added: added, _removed: removed, _layoutChanged: moved } = diff(before.viewer.getDefinitions(), after.viewer.getDefinitions());
  before.mark([...listed("removed"), ...Object.keys(removed)], "removed");
  after.mark([...listed("added"), ...Object.keys(added)], "added");
  before.mark(listed("changed"), "changed");
  after.mark(listed("changed"), "changed");

  before.reveal([...listed("removed"), ...listed("changed")][0]);
  after.reveal([...listed("added"), ...listed("changed")][0]);

  const remark = document.getElementById("moved");
  if (remark && Object.keys(moved).length > 0) {
    remark.textContent = "The layout differs too, which has no effect on requests.";
    remark.hidden = false;
  }
}

const [earlier, later] = [await draw("before"), await draw("after")];
if (earlier && later) {
  compare(earlier, later);
}

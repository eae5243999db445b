import "./designer/designer.css";
import { button, download, make, part, tell } from "./designer/controls";
import { Diagram } from "./designer/diagram";
import { Draft } from "./designer/draft";
import { Drawing } from "./designer/drawing";
import { Findings } from "./designer/findings";
import { open } from "./designer/opening";
import { showPalette } from "./designer/palette";
import { Panel } from "./designer/panel";
import { zoom } from "./diagram/zoom";
import { call, messageOf, Refusal } from "./shell/api";
import type { Vocabulary } from "./designer/server";

const largestFile = 2 * 1024 * 1024;
const { key = "", username = "", mayEdit } = part("page").dataset;
const address = `/admin/workflows/${encodeURIComponent(key)}`;
const editable = mayEdit === "true" && matchMedia("(min-width: 56rem)").matches;

const complain = (error: unknown) => tell("notice", messageOf(error), "bad");

const notPublished = "Not published. Mend the findings under the diagram first; your draft is saved.";

/** Clears the "Not published" notice, since an edit may have fixed the findings that it refers to. */
function withdrawRefusal(): void {
  if (part("notice").textContent?.includes(notPublished)) {
    tell("notice");
  }
}

function onPress(name: string, act: () => unknown): void {
  part(name).addEventListener("click", () => Promise.resolve().then(act).catch(complain));
}

function confirmed(name: string): Promise<boolean> {
  const dialog = part<HTMLDialogElement>(name);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }));
}

async function publish(draft: Draft, findings: Findings): Promise<void> {
  const note = part<HTMLInputElement>("note");
  if (!(await draft.settle())) {
    return;
  }

  if (!draft.exists) {
    tell("notice", "Nothing has changed since the latest version.");
  } else if (await confirmed("publishing")) {
    try {
      const version = await draft.publish(note.value);
      note.value = "";
      tell("notice", `Version ${version} is published. New requests follow it.`, "good", make("a", { href: address }, "See the versions"));
    } catch (error) {
      if (!(error instanceof Refusal && error.problem.findings)) {
        throw error;
      }

      tell("notice", notPublished, "bad");
      findings.show(error.problem.findings);
      findings.chooseFirst();
    }
  }
}

async function importFile(file: File, diagram: Diagram, draft: Draft, show: (xml: string, key?: string) => Promise<string[]>) {
  const before = await diagram.xml();
  const goBack = async () => {
    await show(before);
    draft.changed();
    tell("notice");
  };
  try {
    if (file.size > largestFile) {
      throw new Error("It is larger than 2 MB, the limit for a workflow.");
    }

    tell("notice", `Opening ${file.name}…`);
    const read = await call<{ key: string; xml: string }>("POST", "/workflows/read", file);
    const notes = await show(read.xml, read.key).catch(async (error: unknown) => {
      await show(before);
      throw error;
    });
    draft.changed();
    tell("notice", [`${file.name} is now the draft.`, ...notes].join(" "), notes.length ? "wait" : "good", button("Undo the import", goBack));
  } catch (error) {
    const { line, column } = error instanceof Refusal ? error.problem : {};
    tell("notice", `${file.name} was not imported${line ? ` (line ${line}, column ${column})` : ""}. ${messageOf(error)}`, "bad");
  }
}

async function start(): Promise<void> {
  part("page").classList.toggle("is-editable", editable);
  const diagram = new Diagram(part("canvas"), key, await call<Vocabulary>("GET", "/workflow-vocabulary"), editable);
  const drawing = new Drawing(diagram);
  const panel = new Panel(diagram, drawing);
  const findings = new Findings(diagram);
  const offerUndo = () => {
    part<HTMLButtonElement>("undo").disabled = !diagram.commands.canUndo();
    part<HTMLButtonElement>("redo").disabled = !diagram.commands.canRedo();
  };
  const show = async (xml: string, fileKey?: string) => {
    findings.outdate();
    const notes = await open(diagram, xml, fileKey);
    panel.draw();
    return notes;
  };
  const draft = new Draft(key, username, editable, {
    xml: () => diagram.xml(),
    check: (xml) => void findings.check(xml),
    show: async (xml) => {
      const notes = await show(xml);
      tell("notice", notes.length ? `About this file: ${notes.join(" ")}` : "");
    },
  });

  onPress("zoom-in", () => zoom(diagram.canvas, "in"));
  onPress("zoom-out", () => zoom(diagram.canvas, "out"));
  onPress("fit", () => diagram.fit());
  onPress("export", async () => download(`${key}.bpmn`, await diagram.xml()));
  onPress("try", async () => ((await draft.save()) ? location.assign(`${address}/simulate?draft=true`) : draft.settle()));
  new ResizeObserver(() => diagram.canvas.resized()).observe(part("canvas"));
  if (editable) {
    const file = part<HTMLInputElement>("file");
    showPalette(diagram, drawing);
    onPress("undo", () => diagram.commands.undo());
    onPress("redo", () => diagram.commands.redo());

    // Undo and redo for the whole page, as bpmn-js handles these keys only on the canvas. Text fields keep their own undo.
    part("page").addEventListener("keydown", (event) => {
      const isOwn = event.defaultPrevented || (event.target as Element).matches("textarea, [type=text], [type=number], [contenteditable]");
      if (!isOwn && (event.ctrlKey || event.metaKey) && /^[zy]$/i.test(event.key)) {
        event.preventDefault();
        diagram.commands[event.shiftKey || event.key.toLowerCase() === "y" ? "redo" : "undo"]();
      }
    });
    onPress("publish", () => publish(draft, findings));
    onPress("discard", async () => (await confirmed("discarding")) && draft.discard());
    onPress("import", () => file.click());
    file.addEventListener("change", () => {
      const chosen = file.files?.[0];
      file.value = "";
      if (chosen) {
        importFile(chosen, diagram, draft, show).catch(complain);
      }
    });
    diagram.bpmn.on<{ trigger: string }>("commandStack.changed", ({ trigger }) => {
      offerUndo();
      if (trigger !== "clear") {
        findings.outdate();
        withdrawRefusal();
        draft.changed();
      }
    });
  }

  await draft.open();
}

start().catch((error: unknown) => tell("notice", `This workflow could not be opened. ${messageOf(error)}`, "bad"));

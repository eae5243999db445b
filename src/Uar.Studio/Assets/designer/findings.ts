import type ContextPad from "diagram-js/lib/features/context-pad/ContextPad";
import type Overlays from "diagram-js/lib/features/overlays/Overlays";
import { button, make, part } from "./controls";
import { type Diagram, isFlow, nameOf } from "./diagram";
import { call, type Finding, messageOf } from "../shell/api";

const identify = (finding: Finding) => `${finding.rule} ${finding.element} ${finding.message}`;

/** The checker's findings, as a list and as marks on the diagram. */
export class Findings {
  private findings: Finding[] = [];
  private chosen?: string;
  private checks = 0;

  constructor(private readonly diagram: Diagram) {}

  /** Call when the diagram changes. Shows "Checking…", and discards the result of any check still in flight. */
  outdate(): void {
    this.checks++;
    this.summarize("Checking…");
  }

  async check(xml: string): Promise<void> {
    const mine = ++this.checks;
    const answer = await call<{ findings: Finding[] }>("POST", "/workflows/check", xml).catch(messageOf);
    if (mine !== this.checks) {
      return;
    }

    if (typeof answer === "string") {
      this.summarize(`Not checked. ${answer}`, "bad");
    } else {
      this.show(answer.findings);
    }
  }

  show(findings: Finding[]): void {
    const count = findings.length;

    // Findings with an example path, such as one that reaches access without approval, matter most and come first.
    this.findings = [...findings.filter((each) => each.path.length > 0), ...findings.filter((each) => each.path.length === 0)];
    this.summarize(
      count ? `${count} ${count === 1 ? "finding" : "findings"} to mend before publishing` : "No findings: this workflow can be published",
      count ? "bad" : "good");
    this.draw();
  }

  chooseFirst(): void {
    this.choose(this.findings[0]);
  }

  private summarize(text: string, tone = ""): void {
    Object.assign(part("verdict"), { textContent: text, className: tone });
  }

  private choose(finding: Finding | undefined): void {
    this.chosen = finding && identify(finding);
    this.draw();
    if (finding) {
      if (finding.path.length > 0) {
        this.diagram.fit();
      }

      this.diagram.select(this.diagram.find(finding.element));

      // Close the selected element's context pad, which would cover the highlighted path.
      this.diagram.bpmn.get<ContextPad>("contextPad", false)?.close();
      part("findings").querySelector<HTMLElement>("[aria-pressed=true]")?.focus();
    }
  }

  private draw(): void {
    const list = part("findings");
    const focused = [...list.querySelectorAll("button")].findIndex((each) => each === document.activeElement);
    const chosen = this.findings.find((finding) => identify(finding) === this.chosen);
    list.replaceChildren(...this.findings.map((finding) => this.item(finding, finding === chosen)));
    list.querySelectorAll("button")[focused]?.focus();

    const { canvas, elements, bpmn } = this.diagram;
    const overlays = bpmn.get<Overlays>("overlays");
    const path = new Set([...(chosen?.path ?? []), ...(chosen?.flows ?? [])]);
    overlays.remove({ type: "finding" });
    canvas.getContainer().classList.toggle("shows-example", path.size > 0);
    for (const element of elements.filter((each) => each.parent)) {
      const own = this.findings.filter((finding) => finding.element === element.id);
      canvas[own.length > 0 ? "addMarker" : "removeMarker"](element.id, "has-finding");
      canvas[path.has((element.labelTarget ?? element).id) ? "addMarker" : "removeMarker"](element.id, "on-example");
      if (own.length > 0) {
        const badge = button(String(own.length), () => this.choose(own[0]), "designer-badge");
        Object.assign(badge, { title: own.map((finding) => finding.message).join("\n"), tabIndex: -1 });
        overlays.add(element, "finding", { position: { top: -18, left: -18 }, html: badge, scale: false });
      }
    }
  }

  private item(finding: Finding, isChosen: boolean): HTMLElement {
    const choice = button(finding.message, () => this.choose(isChosen ? undefined : finding), "designer-finding");
    choice.ariaPressed = String(isChosen);
    choice.append(" ", make("small", {}, finding.rule));
    const steps = finding.path.map((id) => this.diagram.find(id)).filter((each) => each !== undefined).filter((each) => !isFlow(each));
    const example = make("p", { className: "designer-example" }, `For example: ${steps.map(nameOf).join(" → ")}`);
    return make("li", {}, choice, ...(isChosen && steps.length > 0 ? [example] : []));
  }
}

import type { Connection, Element, Shape } from "bpmn-js/lib/model/Types";
import { is, isAny } from "bpmn-js/lib/util/ModelUtil";
import { conditionFields, conditionInWords } from "./conditions";
import { button, choiceField, flagField, hint, labelled, make, type Option, part, picker, plainOptions, row, textField } from "./controls";
import { type Diagram, isFlow, isNode, kindOf, nameOf, waysOut } from "./diagram";
import { type Drawing, otherwise } from "./drawing";
import { endProperties, startProperties, timerProperties } from "./event-properties";
import { taskProperties } from "./task-properties";

const explanations: Record<string, string> = {
  Choice: "Takes the first way out whose outcome and condition fit, else the default. Select a way to set its condition.",
  Parallel: "Waits for all ways in, then takes all ways out.",
  Failure: "Taken when the step has failed and its retries are used up.",
};

/** Names each element, and numbers those that share a name. */
function optionsOf(elements: Element[]): Option[] {
  const seen = new Map<string, number>();
  return elements.map((element): Option => {
    const name = nameOf(element);
    const count = seen.set(name, (seen.get(name) ?? 0) + 1).get(name)!;
    return [element.id, count > 1 ? `${name} (${count})` : name];
  }).toSorted(([, a], [, b]) => a.localeCompare(b));
}

const group = (label: string, elements: Element[]) =>
  make("optgroup", { label }, ...optionsOf(elements).map(([value, name]) => make("option", { value }, name)));

/** The properties of what is selected, or of the workflow when nothing is. */
export class Panel {
  private readonly chooser = part<HTMLSelectElement>("chooser");
  private readonly body = part<HTMLFieldSetElement>("properties");
  private typing = false;
  private shown?: Element;

  constructor(private readonly diagram: Diagram, private readonly drawing: Drawing) {
    this.chooser.addEventListener("change", () => diagram.select(diagram.find(this.chooser.value)));

    // Track typing, because a full redraw would then remove the caret, or a button in the middle of a click.
    this.body.addEventListener("input", ({ target }) => (this.typing = (target as HTMLElement).matches("textarea, [type=text], [type=number]")));
    this.body.addEventListener("focusout", () => (this.typing = false));
    diagram.bpmn.on("selection.changed", () => this.draw());
    diagram.bpmn.on<{ trigger: string }>("commandStack.changed", ({ trigger }) => {
      if (trigger !== "clear") {
        queueMicrotask(this.typing ? () => this.drawAroundCaret() : () => this.draw());
      }
    });
  }

  draw(): void {
    if (!this.diagram.bpmn.getDefinitions()) {
      return;
    }

    const element = this.diagram.selected;
    const hadFocus = this.body.contains(document.activeElement) ? document.activeElement!.id : undefined;

    // Blur first: a text field stores its value on blur, which must finish before the field is removed.
    if (hadFocus !== undefined) {
      (document.activeElement as HTMLElement).blur();
    }

    // Open <details> sections stay open as long as the same element is shown.
    const unfolded = element === this.shown ? [...this.body.querySelectorAll("details[open] > summary")].map((each) => each.textContent) : [];
    this.shown = element;
    this.body.disabled = !this.diagram.editable;
    this.body.replaceChildren(...this.properties());
    this.body.querySelectorAll("details").forEach((fold) => (fold.open ||= unfolded.includes(fold.firstChild!.textContent!)));
    this.listElements();
    if (hadFocus !== undefined) {
      (document.getElementById(hadFocus) ?? this.chooser).focus();
    }
  }

  /** Redraws every field except the one being typed in. A typed value can change other fields, such as the arrow's name. */
  private drawAroundCaret(): void {
    const caret = document.activeElement!;
    const kept = [...this.body.children].find((each) => each.contains(caret));
    const fresh = kept && caret.id ? this.properties() : [];
    const place = fresh.findIndex((each) => (each as HTMLElement).querySelector(`#${caret.id}`));
    if (kept && place >= 0) {
      [...this.body.children].filter((each) => each !== kept).forEach((each) => each.remove());
      kept.before(...fresh.slice(0, place));
      kept.after(...fresh.slice(place + 1));
    }

    this.listElements();
  }

  private properties(): Node[] {
    const element = this.diagram.selected;
    return element ? this.elementProperties(element) : this.processProperties();
  }

  private listElements(): void {
    const { elements, selected, process, key } = this.diagram;
    part("title").textContent = process.name || key;
    const whole = make("option", { value: "" }, "The whole workflow");
    this.chooser.replaceChildren(whole, group("Steps", elements.filter(isNode)), group("Arrows", elements.filter(isFlow)));
    this.chooser.value = selected?.id ?? "";
  }

  private processProperties(): Node[] {
    const { diagram } = this;
    const { process, root } = diagram;
    const describe = (text: string) =>
      diagram.set(root, { documentation: text ? [diagram.create("bpmn:Documentation", { text })] : [] }, process);
    return [
      textField("Name", process.name ?? "", (name) => diagram.set(root, { name }, process), "The heading of the form."),
      textField("Description", process.documentation?.[0]?.text ?? "", describe, "Requesters read it above the form.", true),
      hint("Select a step or an arrow, on the diagram or in the list above, to see its settings."),
    ];
  }

  private elementProperties(element: Element): Node[] {
    const { diagram } = this;
    const remove = row(button("Remove", () => diagram.modeling.removeElements([element]), "btn btn-sm btn-outline-danger"));
    if (!isFlow(element) && !isNode(element)) {
      return [hint(`${kindOf(element)}. It has no settings here.`), remove];
    }

    const name = textField("Name", element.businessObject.name ?? "", (text) => diagram.modeling.updateLabel(element, text));
    return [name, ...(isFlow(element) ? this.flowProperties(element) : [...this.nodeProperties(element), ...this.ways(element)]), remove];
  }

  private nodeProperties(node: Shape): Node[] {
    const { diagram } = this;
    if (isAny(node, ["bpmn:UserTask", "bpmn:ServiceTask"])) {
      return taskProperties(diagram, this.drawing, node);
    }

    if (isAny(node, ["bpmn:StartEvent", "bpmn:EndEvent"])) {
      return is(node, "bpmn:StartEvent") ? startProperties(diagram, node) : endProperties(diagram, node);
    }

    return is(node.businessObject.eventDefinitions?.[0], "bpmn:TimerEventDefinition")
      ? timerProperties(diagram, node)
      : [hint(explanations[kindOf(node)] ?? "Uar does not run this kind of element. Remove it, and add a step from the palette.")];
  }

  private targets(source: Element): Option[] {
    const nodes = this.diagram.elements.filter(isNode).filter((node) => !isAny(node, ["bpmn:StartEvent", "bpmn:BoundaryEvent"]));
    return optionsOf(nodes.filter((node) => node !== source && node.parent === source.parent));
  }

  private ways(node: Shape): Node[] {
    if (is(node, "bpmn:EndEvent")) {
      return [];
    }

    const { diagram } = this;
    const link = (element: Element, label: string) => button(label, () => diagram.select(element), "designer-link");
    const target = picker("", this.targets(node));
    const connect = () => (target.value ? diagram.select(this.drawing.connect(node, diagram.find(target.value) as Shape)) : target.focus());
    return [
      make("h3", {}, "Ways out"),
      ...waysOut(node).map((way) => {
        const { name, conditionExpression } = way.businessObject;
        const when = node.businessObject.default === way.businessObject ? otherwise : name || conditionExpression?.body;
        return link(way, `To ${nameOf(way.target as Element)}${when ? ` (${when})` : ""}`);
      }),
      ...(node.attachers as Shape[]).map((event) => link(event, kindOf(event))),
      labelled("Add a way to", target),
      row(button("Connect", connect)),
    ];
  }

  private flowProperties(flow: Connection): Node[] {
    const { diagram } = this;
    const source = flow.source as Shape;
    const { outcome = "" } = flow.businessObject;
    const outcomes = diagram.outcomesAt(source);
    const isDefault = source.businessObject.default === flow.businessObject;
    const condition = (): string => flow.businessObject.conditionExpression?.body?.trim() ?? "";
    const setCondition = (body: string) => diagram.together(() => {
      const earlier = conditionInWords(diagram, condition());
      diagram.set(flow, { conditionExpression: body ? diagram.create("bpmn:FormalExpression", { body }) : undefined });
      diagram.relabel(flow, earlier, conditionInWords(diagram, body));
    });
    const setDefault = (on: boolean) => diagram.together(() => {
      setCondition("");
      diagram.modeling.updateProperties(source, { default: on ? flow.businessObject : undefined });
      waysOut(source).forEach((way) => diagram.relabel(way, otherwise, on && way === flow ? otherwise : ""));
    });
    const redirect = (id: string) => this.drawing.redirect(flow, diagram.find(id) as Shape);
    const fields: Node[] = [choiceField("Leads to", flow.target!.id, this.targets(source), redirect)];
    if (outcomes.length > 0 || outcome) {
      const options: Option[] = [["", "Any"], ...plainOptions(outcomes)];
      fields.push(choiceField("Outcome", outcome, options, (next) => diagram.setOutcome(flow, next), "Taken when the step before ends so."));
    }

    if (!isDefault) {
      fields.push(...conditionFields(diagram, condition(), setCondition));
    }

    if (is(source, "bpmn:ExclusiveGateway")) {
      fields.push(flagField("Default", isDefault, setDefault, "Taken when no other way fits."));
    }

    return fields;
  }
}

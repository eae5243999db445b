import Modeler from "bpmn-js/lib/Modeler";
import NavigatedViewer from "bpmn-js/lib/NavigatedViewer";
import type BpmnFactory from "bpmn-js/lib/features/modeling/BpmnFactory";
import type Modeling from "bpmn-js/lib/features/modeling/Modeling";
import type { Connection, Element, ModdleElement, Shape } from "bpmn-js/lib/model/Types";
import { is } from "bpmn-js/lib/util/ModelUtil";
import type CommandStack from "diagram-js/lib/command/CommandStack";
import type Canvas from "diagram-js/lib/core/Canvas";
import type ElementRegistry from "diagram-js/lib/core/ElementRegistry";
import type EventBus from "diagram-js/lib/core/EventBus";
import type ContextPad from "diagram-js/lib/features/context-pad/ContextPad";
import type EditorActions from "diagram-js/lib/features/editor-actions/EditorActions";
import type Selection from "diagram-js/lib/features/selection/Selection";
import { roomyLabels } from "../diagram/roomy-labels";
import { fit } from "../diagram/zoom";
import { inWords } from "./controls";
import { durationInWords } from "./durations";
import type { Activity, Vocabulary } from "./server";
import { uarModdle } from "./uar-moddle";

const contextPadEntries = new Set(["connect", "delete", "append.text-annotation"]);

/** The stock palette and menus offer all of BPMN, most of which Uar does not run. */
function offerOnlyWhatRuns(eventBus: EventBus, contextPad: ContextPad): void {
  eventBus.on<{ editorActions: EditorActions }>("editorActions.init", 1200, (event) => event.editorActions.unregister("replaceElement"));
  contextPad.registerProvider(100, {
    getContextPadEntries: () => (entries) => Object.fromEntries(Object.entries(entries).filter(([name]) => contextPadEntries.has(name))),
  });
}

const restrictions = { __init__: [["eventBus", "contextPad", offerOnlyWhatRuns]], paletteProvider: ["value", {}] };

export const isFlow = (element: Element): element is Connection => is(element, "bpmn:SequenceFlow") && !element.labelTarget;

export const isNode = (element: Element): element is Shape => is(element, "bpmn:FlowNode") && !element.labelTarget;

export const waysOut = (element: Element): Connection[] => (element.outgoing as Connection[]).filter(isFlow);

export const extensions = (element: Element, type: string): ModdleElement[] =>
  (element.businessObject.extensionElements?.values ?? []).filter((each: ModdleElement) => each.$type === type);

export function inputOf(task: Element, name: string): string {
  const input = extensions(task, "uar:Input").find((each) => each.name === name);
  return input?.value ?? input?.text?.trim() ?? "";
}

export function kindOf(element: Element): string {
  const kinds: Record<string, string> = {
    "bpmn:ExclusiveGateway": "Choice",
    "bpmn:ParallelGateway": "Parallel",
    "bpmn:IntermediateCatchEvent": "Wait",
    "bpmn:StartEvent": "Start",
    "bpmn:EndEvent": "End",
    "bpmn:SequenceFlow": "Arrow",
  };
  const { $type, cancelActivity, eventDefinitions } = element.businessObject;
  if ($type === "bpmn:BoundaryEvent" && is(eventDefinitions?.[0], "bpmn:TimerEventDefinition")) {
    return cancelActivity ? "Deadline" : "Reminder";
  }

  return $type === "bpmn:BoundaryEvent" && is(eventDefinitions?.[0], "bpmn:ErrorEventDefinition")
    ? "Failure"
    : kinds[$type] ?? inWords($type.replace("bpmn:", ""));
}

export function nameOf(element: Element): string {
  const own: string | undefined = element.businessObject.name?.replace(/\s+/g, " ").trim();
  if (isFlow(element)) {
    return `${nameOf(element.source as Element)} → ${nameOf(element.target as Element)}${own ? ` (${own})` : ""}`;
  }

  if (element.host) {
    return `${kindOf(element)} of ${nameOf(element.host)}`;
  }

  const before = element.incoming.length === 1 ? (element.incoming[0]!.source as Element).businessObject.name : undefined;
  return own || (before ? `${kindOf(element)} after ${before}` : `${kindOf(element)} ${element.id}`);
}

/** One workflow on the canvas. Every change goes through the command stack, and so can be undone. */
export class Diagram {
  readonly bpmn: NavigatedViewer;

  constructor(container: HTMLElement, readonly key: string, readonly vocabulary: Vocabulary, readonly editable: boolean) {
    const options = { container, moddleExtensions: { uar: uarModdle } };
    this.bpmn = editable
      ? new Modeler({ ...options, additionalModules: [roomyLabels, restrictions as never] })
      : new NavigatedViewer({ ...options, additionalModules: [roomyLabels] });
    this.canvas.getContainer().querySelector("svg")?.setAttribute("aria-label", "Diagram");
    if (editable) {
      this.commands.register("uar.together", { preExecute: (context) => context.change() });
    }
  }

  get canvas(): Canvas { return this.bpmn.get("canvas"); }
  get commands(): CommandStack { return this.bpmn.get("commandStack"); }
  get modeling(): Modeling { return this.bpmn.get("modeling"); }
  get root(): Element { return this.canvas.getRootElement() as Element; }
  get elements(): Element[] { return this.bpmn.get<ElementRegistry>("elementRegistry").getAll() as Element[]; }

  get process(): ModdleElement {
    const processes = this.bpmn.getDefinitions().rootElements.filter((each: ModdleElement) => is(each, "bpmn:Process"));
    return processes.find((each: ModdleElement) => each.id === this.key) ?? processes[0];
  }

  get selected(): Element | undefined {
    const [first, ...more] = this.bpmn.get<Selection>("selection").get() as Element[];
    return more.length > 0 ? undefined : (first?.labelTarget as Element | undefined) ?? first;
  }

  find(id: string): Element | undefined {
    return this.bpmn.get<ElementRegistry>("elementRegistry").get(id) as Element | undefined;
  }

  select(element: Element | undefined): void {
    if (element?.parent) {
      this.canvas.scrollToElement(element, 60);
    }

    this.bpmn.get<Selection>("selection").select(element?.parent ? element : []);
  }

  fit(): void {
    fit(this.canvas);
  }

  async xml(): Promise<string> {
    return (await this.bpmn.saveXML({ format: true })).xml!;
  }

  activityOf(element: Element): Activity | undefined {
    return this.vocabulary.activities.find((each) => each.name === element.businessObject.activity);
  }

  /** The outcomes that an arrow leaving this element can have: a task's own or, at a gateway, those of the single task before it. */
  outcomesAt(element: Element): string[] {
    const before = is(element, "bpmn:ExclusiveGateway") && element.incoming.length === 1;
    const task = before ? (element.incoming[0]!.source as Element) : element;
    const activity = this.activityOf(task);
    const more = activity?.inputs.filter((input) => input.kind === "outcomes").flatMap((input) => inputOf(task, input.name).split(","));
    return [...new Set([...(activity?.outcomes ?? []), ...(more ?? []).map((each) => each.trim()).filter(Boolean)])];
  }

  /** Makes several changes one step of undo. */
  together<T>(change: () => T): T {
    let result: T;
    this.commands.execute("uar.together", { change: () => (result = change()) });
    return result!;
  }

  create(type: string, properties: object = {}): ModdleElement {
    return this.bpmn.get<BpmnFactory>("bpmnFactory").create(type, properties);
  }

  set(element: Element, properties: object, on: ModdleElement = element.businessObject): void {
    for (const child of Object.values(properties).flat()) {
      if (child?.$type && !child.$parent) {
        child.$parent = on;
      }
    }

    this.modeling.updateModdleProperties(element, on, properties);
  }

  /** Replaces our extensions of one type, and leaves those of other tools alone. */
  setExtensions(element: Element, type: string, values: ModdleElement[]): void {
    this.together(() => {
      if (!element.businessObject.extensionElements) {
        this.set(element, { extensionElements: this.create("bpmn:ExtensionElements") });
      }

      const holder = element.businessObject.extensionElements;
      this.set(element, { values: [...holder.get("values").filter((each: ModdleElement) => each.$type !== type), ...values] }, holder);
    });
  }

  setInput(task: Element, name: string, value: string): void {
    const inputs = extensions(task, "uar:Input");
    const place = inputs.findIndex((each) => each.name === name);
    inputs.splice(place < 0 ? inputs.length : place, 1, ...(value ? [this.create("uar:Input", { name, value })] : []));
    this.setExtensions(task, "uar:Input", inputs);
  }

  /** Updates a label that was generated from a setting. A label that the owner wrote is left alone. */
  relabel(element: Element, earlier: string | undefined, next: string): void {
    const { name } = element.businessObject;
    if (!name || name === earlier) {
      this.modeling.updateLabel(element, next);
      this.placeLabel(element);
    }
  }

  /** Puts a label beside the start of its arrow or at the corner of its timer, where no line crosses it. */
  placeLabel(element: Element): void {
    const { label, host } = element as { label?: Shape; host?: Shape };
    const [from, to] = isFlow(element) ? element.waypoints : [];
    const moveTo = (x: number, y: number) => label && this.modeling.moveShape(label, { x: Math.round(x - label.x), y: Math.round(y - label.y) });
    if (label && host) {
      moveTo(element.x + element.width - 8, element.y + element.height + 4);
    } else if (label && from && to && Math.abs(to.x - from.x) < Math.abs(to.y - from.y)) {
      moveTo(from.x + 8, to.y > from.y ? from.y + 20 : from.y - 12 - label.height);
    } else if (label && from && to) {
      moveTo(to.x > from.x ? from.x + 6 : from.x - 6 - label.width, from.y - 6 - label.height);
    }
  }

  setOutcome(flow: Connection, outcome: string): void {
    this.together(() => {
      const earlier = flow.businessObject.outcome;
      this.set(flow, { outcome: outcome || undefined });
      this.relabel(flow, earlier, outcome);
    });
  }

  setTimer(event: Element, kind: string, body: string): void {
    const cleared = { timeDuration: undefined, timeDate: undefined, timeCycle: undefined };
    const [definition] = event.businessObject.eventDefinitions;
    const earlier = durationInWords(definition.timeDuration?.body?.trim() ?? "");
    this.together(() => {
      this.set(event, { ...cleared, [kind]: this.create("bpmn:FormalExpression", { body }) }, definition);
      this.relabel(event, earlier, durationInWords(body));
    });
  }
}

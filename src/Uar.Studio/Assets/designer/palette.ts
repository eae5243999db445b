import type { Element, Shape } from "bpmn-js/lib/model/Types";
import type Create from "diagram-js/lib/features/create/Create";
import { button, make, part } from "./controls";
import { type Diagram, isFlow } from "./diagram";
import { type Blueprint, blueprintOf, type Drawing } from "./drawing";
import type { Activity } from "./server";

interface Entry { title: string; help: string; icon: string; blueprint: Blueprint }

interface Drop { x: number; y: number; context: { shape: Shape; target?: Element; canExecute: unknown } }

const routing: Entry[] = [
  { title: "Choice", help: "Takes one of several ways, by conditions.", icon: "gateway-xor", blueprint: { type: "bpmn:ExclusiveGateway" } },
  {
    title: "Parallel",
    help: "Starts several branches at once, or waits for all of them.",
    icon: "gateway-parallel",
    blueprint: { type: "bpmn:ParallelGateway" },
  },
  {
    title: "Wait",
    help: "Waits for a while, or until a date.",
    icon: "intermediate-event-catch-timer",
    blueprint: { type: "bpmn:IntermediateCatchEvent", eventDefinitionType: "bpmn:TimerEventDefinition" },
  },
  { title: "Start", help: "Where a request begins. A workflow has one.", icon: "start-event-none", blueprint: { type: "bpmn:StartEvent" } },
  { title: "End", help: "Ends a branch, and can settle the request.", icon: "end-event-none", blueprint: { type: "bpmn:EndEvent" } },
];

const iconOf = ({ name, waitsForPerson }: Activity) => (waitsForPerson ? "user" : /^(mail|slack|task)\./.test(name) ? "receive" : "service");

const entryOf = (activity: Activity): Entry =>
  ({ title: activity.title, help: activity.help, icon: iconOf(activity), blueprint: blueprintOf(activity) });

/** An entry can be dragged onto the canvas, or pressed to add it after what is selected. */
export function showPalette(diagram: Diagram, drawing: Drawing): void {
  const dragged = new WeakMap<Shape, Blueprint>();
  const entries = (fits: (activity: Activity) => boolean) => diagram.vocabulary.activities.filter(fits).map(entryOf);
  const groups: [string, Entry[]][] = [
    ["Decide", entries((each) => each.approves)],
    ["Route", routing],
    ["Give access", entries((each) => each.grants)],
    ["Other steps", entries((each) => !each.approves && !each.grants)],
  ];

  function draw({ title, help, icon, blueprint }: Entry): HTMLElement {
    const add = () => diagram.select(drawing.addAfter(blueprint, blueprint.type === "bpmn:StartEvent" ? undefined : diagram.selected));
    const entry = Object.assign(button(title, add, "designer-entry"), { title: help, draggable: true });
    entry.prepend(make("span", { className: `bpmn-icon-${icon}`, ariaHidden: "true" }));
    entry.addEventListener("dragstart", (event) => {
      const shape = drawing.shapeOf(blueprint);
      event.preventDefault();
      dragged.set(shape, blueprint);
      diagram.bpmn.get<Create>("create").start(event, shape, {});
    });
    return entry;
  }

  part("palette").append(...groups.flatMap(([title, members]) => [make("h3", {}, title), ...members.map(draw)]));

  // Handle the drop before bpmn-js does, as it would add the shape without its settings and branches.
  diagram.bpmn.on<Drop>("create.end", 1100, ({ x, y, context: { shape, target, canExecute } }) => {
    const blueprint = dragged.get(shape);
    if (!blueprint || !target || !canExecute) {
      return undefined;
    }

    const splices = isFlow(target) && !["bpmn:StartEvent", "bpmn:EndEvent"].includes(blueprint.type);
    const parent = isFlow(target) ? (target.parent as Element) : target;
    diagram.select(splices ? drawing.insert(blueprint, target) : drawing.addAt(blueprint, { x, y }, parent));
    return true;
  });
}

import type ElementFactory from "bpmn-js/lib/features/modeling/ElementFactory";
import type { Connection, Element, Parent, Shape } from "bpmn-js/lib/model/Types";
import { is } from "bpmn-js/lib/util/ModelUtil";
import type SpaceTool from "diagram-js/lib/features/space-tool/SpaceTool";
import type { Point, Rect } from "diagram-js/lib/util/Types";
import { type Diagram, isFlow, isNode, waysOut } from "./diagram";
import type { Activity } from "./server";

/** What the palette can put on the canvas. */
export interface Blueprint { type: string; name?: string; eventDefinitionType?: string; activity?: Activity }

interface Adjustments { movingShapes: Shape[]; resizingShapes: Shape[] }

const timer = "bpmn:TimerEventDefinition";
const gap = 62;

/** The label of a default arrow. */
export const otherwise = "otherwise";

/** The horizontal distance from a waiting step's centre to its rejection branch and to its deadline branch. */
const sideways = 65;

const middle = (box: Rect): Point => ({ x: box.x + box.width / 2, y: box.y + box.height / 2 });

const overlap = (a: Rect, b: Rect) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

export const blueprintOf = (activity: Activity): Blueprint =>
  ({ type: activity.waitsForPerson ? "bpmn:UserTask" : "bpmn:ServiceTask", name: activity.title, activity });

/** Adds and connects elements, and finds room for them. Each public change is one step of undo. */
export class Drawing {
  constructor(private readonly diagram: Diagram) {}

  shapeOf({ type, eventDefinitionType, activity }: Blueprint): Shape {
    const size = activity ? { width: activity.waitsForPerson ? 190 : 110, height: 80 } : {};
    return this.diagram.bpmn.get<ElementFactory>("elementFactory").createShape({ type, eventDefinitionType, ...size } as never);
  }

  addAt(blueprint: Blueprint, at: Point, parent: Element): Shape {
    return this.diagram.together(() => this.applyDefaults(this.place(blueprint, at, parent), blueprint));
  }

  /** Puts the element on the chosen arrow or after the chosen step; failing that, on a free spot. */
  addAfter(blueprint: Blueprint, chosen: Element | undefined): Shape {
    const flow = chosen && this.flowAfter(chosen);
    if (flow && blueprint.type !== "bpmn:EndEvent") {
      return this.insert(blueprint, flow);
    }

    const source = chosen && isNode(chosen) && !is(chosen, "bpmn:EndEvent") ? chosen : undefined;
    const view = middle(this.diagram.canvas.viewbox());
    const near = source ? { x: source.x + source.width + 150, y: middle(source).y + (source.host ? 120 : 0) } : view;
    const pool = this.diagram.elements.find((each) => each.businessObject.processRef === this.diagram.process);
    return this.diagram.together(() => {
      const at = this.freeSpot(near, 200, blueprint.activity?.waitsForPerson ? 330 : 80);
      const shape = this.addAt(blueprint, at, (source?.parent as Element | undefined) ?? pool ?? this.diagram.root);
      if (source) {
        this.connect(source, shape);
      }

      return shape;
    });
  }

  /** The arrow into which a step after this element is inserted: the only outgoing one, or else the "approved" one. */
  flowAfter(element: Element): Connection | undefined {
    const ways = isFlow(element) ? [element] : waysOut(element);
    return ways.length === 1 ? ways[0] : ways.find((way) => way.businessObject.outcome === "approved");
  }

  insert(blueprint: Blueprint, flow: Connection): Shape {
    return this.diagram.together(() => {
      const { width, height } = this.shapeOf(blueprint);
      const at = this.makeRoom(flow, width + 2 * gap, height + 2 * gap);

      // With an arrow for a parent, bpmn-js splices the shape into it.
      const shape = this.applyDefaults(this.place(blueprint, at, flow), blueprint);
      this.diagram.placeLabel(flow);
      return shape;
    });
  }

  /** Draws an arrow. It gets the first unused outcome, or becomes the default arrow of a gateway that has conditions but no default. */
  connect(source: Shape, target: Shape): Connection {
    const { diagram } = this;
    return diagram.together(() => {
      const others = waysOut(source).map((way) => way.businessObject);
      const flow = diagram.modeling.connect(source, target);
      const open = diagram.outcomesAt(source).find((outcome) => others.every((way) => way.outcome && way.outcome !== outcome));
      if (is(source, "bpmn:ExclusiveGateway") && !source.businessObject.default && others.some((way) => way.conditionExpression)) {
        diagram.modeling.updateProperties(source, { default: flow.businessObject });
        diagram.relabel(flow, "", otherwise);
      } else if (open) {
        diagram.setOutcome(flow, open);
      }

      this.bypass(flow);
      diagram.placeLabel(flow);
      return flow;
    });
  }

  redirect(flow: Connection, target: Shape): void {
    this.diagram.together(() => {
      this.diagram.modeling.reconnectEnd(flow, target, [middle(flow.source as Shape), middle(target)]);
      this.diagram.modeling.layoutConnection(flow, { connectionStart: middle(flow.source as Shape), connectionEnd: middle(target) });
      this.bypass(flow);
      this.diagram.placeLabel(flow);
    });
  }

  addDeadline(task: Shape): Shape {
    return this.diagram.together(() => {
      const verifies = task.businessObject.activity === "email.verify";
      const deadline = this.attach(task, timer, sideways);
      this.diagram.setTimer(deadline, "timeDuration", verifies ? "P1D" : "P7D");
      this.closeAs("expired", deadline, middle(deadline).x, "Send expiry notice", verifies ? "verification-expired" : "request-expired");
      return deadline;
    });
  }

  addReminder(task: Shape): Shape {
    return this.diagram.together(() => {
      const reminder = this.attach(task, timer, 0);
      this.diagram.modeling.updateProperties(reminder, { cancelActivity: false });
      this.diagram.setTimer(reminder, "timeDuration", "P1D");
      const remind = this.below(reminder, middle(reminder).x, this.step("task.remind", "Remind"));
      this.below(remind, middle(remind).x, { type: "bpmn:EndEvent", name: "Reminded" });
      return reminder;
    });
  }

  addFailure(task: Shape): Shape {
    return this.attach(task, "bpmn:ErrorEventDefinition", sideways);
  }

  private step(activity: string, name: string): Blueprint {
    return { ...blueprintOf(this.diagram.vocabulary.activities.find((each) => each.name === activity)!), name };
  }

  private place(blueprint: Blueprint, at: Point, parent: Element): Shape {
    const shape = this.diagram.modeling.createShape(this.shapeOf(blueprint), at, parent as Parent);
    if (blueprint.name) {
      this.diagram.modeling.updateLabel(shape, blueprint.name);
    }

    if (blueprint.activity) {
      this.diagram.set(shape, { activity: blueprint.activity.name });
    }

    return shape;
  }

  /** Completes a new element with its outcome arrows, its deadline and initial values for its required inputs. */
  private applyDefaults(shape: Shape, { activity, eventDefinitionType }: Blueprint): Shape {
    const { diagram } = this;
    if (eventDefinitionType === timer) {
      diagram.setTimer(shape, "timeDuration", "PT1H");
    }

    for (const input of activity?.inputs.filter((each) => each.required) ?? []) {
      diagram.setInput(shape, input.name, { approvers: "resource", recipients: "requester" }[input.kind] ?? "");
    }

    if (activity?.approves) {
      waysOut(shape).forEach((way) => diagram.setOutcome(way, "approved"));
    }

    if (activity?.outcomes.includes("rejected")) {
      diagram.set(shape, { status: "pending" });
      const way = this.closeAs("rejected", shape, middle(shape).x - sideways, "Send rejection notice", "request-rejected");
      diagram.setOutcome(way, "rejected");
    }

    if (activity?.waitsForPerson) {
      this.addDeadline(shape);
    }

    return shape;
  }

  /** Draws a mail to the requester and an end under the source, and returns the arrow that leads there. */
  private closeAs(status: "rejected" | "expired", source: Shape, x: number, name: string, template: string): Connection {
    const mail = this.below(source, x, this.step("mail.send", name));
    this.diagram.setInput(mail, "to", "requester");
    this.diagram.setInput(mail, "template", template);
    const end = { type: "bpmn:EndEvent", eventDefinitionType: "bpmn:TerminateEventDefinition" };
    this.diagram.set(this.below(mail, x, { ...end, name: status === "rejected" ? "Rejected" : "Expired" }), { status });
    return mail.incoming[0] as Connection;
  }

  private below(source: Shape, x: number, blueprint: Blueprint): Shape {
    const base = (source.host as Shape | undefined) ?? source;
    const at = this.freeSpot({ x, y: base.y + base.height + (blueprint.activity ? 120 : 70) }, 110, blueprint.activity ? 170 : 40);
    const shape = this.place(blueprint, at, source.parent as Element);
    const flow = this.diagram.modeling.connect(source, shape);
    this.diagram.modeling.updateWaypoints(flow, [{ x, y: source.y + source.height }, { x, y: shape.y }]);
    return shape;
  }

  private attach(task: Shape, eventDefinitionType: string, offset: number): Shape {
    const shape = this.shapeOf({ type: "bpmn:BoundaryEvent", eventDefinitionType });
    const at = { x: middle(task).x + Math.min(offset, task.width / 2 - 20), y: task.y + task.height };
    return this.diagram.modeling.createShape(shape, at, task as Parent, { attach: true });
  }

  private freeSpot({ x, y }: Point, width: number, height: number): Point {
    const nodes = this.diagram.elements.filter(isNode).filter((node) => !is(node, "bpmn:SubProcess"));
    const endLabels = nodes.filter((node) => is(node, "bpmn:EndEvent")).flatMap((node) => node.labels as Rect[]);
    const isTaken = (top: number) => [...nodes, ...endLabels].some((box) => overlap(box, { x: x - width / 2, y: top - 45, width, height }));
    while (isTaken(y)) {
      y += 60;
    }

    return { x: Math.round(x), y: Math.round(y) };
  }

  /** Pushes the diagram apart at the arrow's longest stretch, and returns the middle of the opening. */
  private makeRoom(flow: Connection, width: number, height: number): Point {
    const stretches = flow.waypoints.slice(1).map((to, index) => ({ from: flow.waypoints[index]!, to }));
    const length = ({ from, to }: (typeof stretches)[number]) => Math.hypot(to.x - from.x, to.y - from.y);
    const { from, to } = stretches.reduce((longest, each) => (length(each) > length(longest) ? each : longest));
    const cut = { x: Math.round((from.x + to.x) / 2), y: Math.round((from.y + to.y) / 2) };
    const axis = Math.abs(to.x - from.x) >= Math.abs(to.y - from.y) ? "x" : "y";
    const room = axis === "x" ? width : height;
    const space = this.diagram.bpmn.get<SpaceTool>("spaceTool");
    const shown = this.diagram.elements.filter((each) => each.parent && this.diagram.canvas.findRoot(each) === this.diagram.root);

    // The typings ask for a point where the tool takes a distance.
    const { movingShapes, resizingShapes } = space.calculateAdjustments(shown as Shape[], axis, room as never, cut[axis]) as Adjustments;
    space.makeSpace(movingShapes, resizingShapes, { x: 0, y: 0, [axis]: room }, axis === "x" ? "e" : "s", cut[axis]);
    return { ...cut, [axis]: cut[axis] + room / 2 };
  }

  /** Routes a horizontal arrow above any steps that lie between its ends. */
  private bypass(flow: Connection): void {
    const [source, target] = [flow.source as Shape, flow.target as Shape];
    const [from, to] = [middle(source), middle(target)];
    const line = { x: Math.min(from.x, to.x), y: from.y, width: Math.abs(to.x - from.x), height: 1 };
    const between = this.diagram.elements.filter(isNode).filter((node) => node !== source && node !== target && overlap(node, line));
    if (Math.abs(from.y - to.y) < 10 && between.length > 0) {
      const y = Math.min(...[source, target, ...between].map((node) => node.y)) - 25;
      const x = to.x + (is(target, "bpmn:Task") ? Math.sign(from.x - to.x) * 25 : 0);
      this.diagram.modeling.updateWaypoints(flow, [{ x: from.x, y: source.y }, { x: from.x, y }, { x, y }, { x, y: target.y }]);
    }
  }
}

import type { ModdleElement, Shape } from "bpmn-js/lib/model/Types";
import { is } from "bpmn-js/lib/util/ModelUtil";
import { button, choiceField, flagField, folded, hint, make, mirror, numberField, type Option, row, textField } from "./controls";
import { type Diagram, extensions } from "./diagram";
import { readDuration, units } from "./durations";
import { editForm, type Field } from "./form-editor";
import { resourceOptions } from "./task-properties";
import { fieldAttributes } from "./uar-moddle";

const triggers: Option[] = [
  ["form", "A signed-in person sends the form"],
  ["public-form", "Anyone sends the form"],
  ["profile-form", "A signed-in person adds their address"],
  ["renewal-due", "A renewal is due"],
  ["grant-started", "A grant has started"],
  ["member-added", "An owner adds a member"],
  ["review-opened", "A review asks a reviewer"],
];

const timerKinds = [
  { name: "timeDuration", label: "After a while", first: "P1D", help: "PT4H is four hours, P3D three days." },
  { name: "timeDate", label: "At a time", first: "", help: "Such as 2027-01-04T09:00, or {{ term.end }}." },
  { name: "timeCycle", label: "Again and again", first: "R3/P1D", help: "R3/P1D is three times, a day apart." },
];

const endStatuses: Option[] = [["", "Unchanged"], ["approved", "Approved"], ["rejected", "Rejected"], ["expired", "Expired"]];

function readField(stored: ModdleElement): Field {
  return {
    ...Object.fromEntries(fieldAttributes.map((name) => [name, stored[name]])),
    name: stored.name ?? "",
    label: stored.label ?? stored.name ?? "",
    type: stored.type ?? "text",
    required: ["true", "1"].includes(stored.required),
    options: stored.get("options").map(({ value = "", label = value }: ModdleElement) => ({ value, label })),
  };
}

function writeField(diagram: Diagram, field: Field): ModdleElement {
  const given = fieldAttributes.filter((name) => field[name]).map((name) => [name, String(field[name])]);
  const options = field.options.map(({ value, label }) => diagram.create("uar:Option", { value, label }));
  return diagram.create("uar:Field", { ...Object.fromEntries(given), options });
}

export function startProperties(diagram: Diagram, start: Shape): Node[] {
  const { trigger = "", resource = "" } = start.businessObject;
  const fields = extensions(start, "uar:Field").map(readField);
  const edit = async () => {
    const edited = await editForm(extensions(start, "uar:Field").map(readField));
    if (edited) {
      diagram.setExtensions(start, "uar:Field", edited.map((field) => writeField(diagram, field)));
    }
  };
  return [
    choiceField("Starts when", trigger, triggers, (next) => diagram.set(start, { trigger: next })),
    choiceField(
      "Resource",
      resource,
      [["", "Chosen on the form, or by the grant"], ...resourceOptions(diagram)],
      (next) => diagram.set(start, { resource: next || undefined }),
      "What is asked for. A resource question on the form comes first."),
    hint(fields.length ? `The form asks for: ${fields.map((field) => field.label).join(", ")}.` : "The form has no questions."),
    row(button("Edit form", edit)),
  ];
}

export function endProperties(diagram: Diagram, end: Shape): Node[] {
  const terminate = "bpmn:TerminateEventDefinition";
  const { status = "", eventDefinitions = [] } = end.businessObject;
  return [
    choiceField("The request is then", status, endStatuses, (next) => diagram.set(end, { status: next || undefined })),
    flagField(
      "Stop all other branches",
      eventDefinitions.some((each: ModdleElement) => is(each, terminate)),
      (on) => diagram.set(end, { eventDefinitions: on ? [diagram.create(terminate)] : [] })),
  ];
}

function timeFields(time: string, set: (time: string) => void, help: string): Node[] {
  const written = textField("Time", time, set, help);
  const length = readDuration(time);
  if (!length) {
    return [written];
  }

  const change = (part: Partial<typeof length>) => {
    const { count, unit } = Object.assign(length, part);
    set(mirror(written, unit.write(count)));
  };
  const names = units.map(({ name }): Option => [name, `${name}s`]);
  return [
    make(
      "div", { className: "designer-pair" },
      numberField("After", String(length.count), (count) => change({ count: Number(count) }), { min: "1" }),
      choiceField("Unit", length.unit.name, names, (name) => change({ unit: units.find((each) => each.name === name)! }))),
    folded("Write it out", false, written),
  ];
}

export function timerProperties(diagram: Diagram, event: Shape): Node[] {
  const definition = event.businessObject.eventDefinitions[0];
  const kind = timerKinds.find(({ name }) => definition[name]) ?? timerKinds[0]!;
  const body = (): string => definition[kind.name]?.body?.trim() ?? "";
  const kinds = timerKinds.filter(({ name }) => event.host || name !== "timeCycle").map(({ name, label }): Option => [name, label]);
  const interrupt = (cancelActivity: boolean) => diagram.modeling.updateProperties(event, { cancelActivity });
  return [
    choiceField("Due", kind.name, kinds, (next) => diagram.setTimer(event, next, timerKinds.find(({ name }) => name === next)!.first)),
    ...timeFields(body(), (next) => diagram.setTimer(event, kind.name, next), kind.help),
    ...(event.host
      ? [flagField("Ends the step", event.businessObject.cancelActivity, interrupt, "A deadline does. A reminder lets the step go on waiting.")]
      : []),
  ];
}

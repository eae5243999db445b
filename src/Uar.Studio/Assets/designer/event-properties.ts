import type { ModdleElement, Shape } from "bpmn-js/lib/model/Types";
import { is } from "bpmn-js/lib/util/ModelUtil";
import { button, choiceField, flagField, hint, type Option, row, textField } from "./controls";
import { type Diagram, extensions } from "./diagram";
import { editForm, type Field } from "./form-editor";
import { resourceOptions } from "./task-properties";
import { fieldAttributes } from "./uar-moddle";

const triggers: Option[] = [
  ["form", "A signed-in person sends the form"],
  ["public-form", "Anyone sends the form"],
  ["renewal-due", "A renewal is due"],
  ["grant-started", "A grant has started"],
];

const timerKinds = [
  { name: "timeDuration", label: "After a while", help: "PT4H is four hours, P3D three days." },
  { name: "timeDate", label: "At a time", help: "Such as 2027-01-04T09:00, or {{ term.end }}." },
  { name: "timeCycle", label: "Again and again", help: "R3/P1D is three times, a day apart." },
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

export function timerProperties(diagram: Diagram, event: Shape): Node[] {
  const definition = event.businessObject.eventDefinitions[0];
  const kind = timerKinds.find(({ name }) => definition[name]) ?? timerKinds[0]!;
  const body = (): string => definition[kind.name]?.body?.trim() ?? "";
  const kinds = timerKinds.filter(({ name }) => event.host || name !== "timeCycle").map(({ name, label }): Option => [name, label]);
  const interrupt = (cancelActivity: boolean) => diagram.modeling.updateProperties(event, { cancelActivity });
  return [
    choiceField("Due", kind.name, kinds, (next) => diagram.setTimer(event, next, body())),
    textField("Time", body(), (next) => diagram.setTimer(event, kind.name, next), kind.help),
    ...(event.host
      ? [flagField("Ends the step", event.businessObject.cancelActivity, interrupt, "A deadline does. A reminder lets the step go on waiting.")]
      : []),
  ];
}

import type { Shape } from "bpmn-js/lib/model/Types";
import { is } from "bpmn-js/lib/util/ModelUtil";
import { button, choiceField, flagField, folded, hint, inWords, make, type Option, plainOptions, row, textField } from "./controls";
import { type Diagram, extensions, inputOf, kindOf } from "./diagram";
import type { Drawing } from "./drawing";
import type { InputDeclaration } from "./server";

export const resourceOptions = (diagram: Diagram): Option[] => diagram.vocabulary.resources.map(({ key, name }) => [key, name]);

/** A picker for the usual choices of people, above a text field for groups, individuals or a combination. */
function peopleFields(diagram: Diagram, input: InputDeclaration, value: string, set: (value: string) => void): Node[] {
  const options: Option[] = [
    ...(input.required ? [] : [["", "Not given"] as const]),
    ...(input.kind === "recipients" ? [["requester", "The requester"] as const] : []),
    ["resource", "The resource’s approvers"],
    ["owners", "The resource’s owners"],
    ["sponsor", "The sponsor named on the form"],
    ["manager", "The requester’s manager"],
    ...(input.required && input.name === "approvers" ? diagram.vocabulary.stages.map((name): Option => [`stage:${name}`, `Stage: ${name}`]) : []),
    ...diagram.vocabulary.roles.map((role): Option => [`role:${role}`, `Role: ${role}`]),
  ];
  const written = textField("Written out", value, set, "group:DN, user:NAME, role:NAME or holds:RESOURCE, with semicolons between.");
  const open = value !== "" && !options.some(([known]) => known === value);
  return [
    choiceField(inWords(input.name), value, options, set, input.help),
    folded("A group, a person or several", open, written),
  ];
}

function inputFields(diagram: Diagram, task: Shape, input: InputDeclaration): Node[] {
  const { templates, endpoints, noticeEndpoints } = diagram.vocabulary;
  const [label, value] = [inWords(input.name), inputOf(task, input.name)];
  const set = (next: string) => diagram.setInput(task, input.name, next);
  const pick = (options: Option[]) => choiceField(label, value, input.required ? options : [["", "Not given"], ...options], set, input.help);
  const pickEndpoint = (names: string[]) => [pick(plainOptions(names)), ...(names.length ? [] : [hint("An admin has yet to name one.")])];
  switch (input.kind) {
    case "approvers":
    case "recipients":
      return peopleFields(diagram, input, value, set);
    case "flag":
      return [flagField(label, value.toLowerCase() === "true", (on) => set(on ? "true" : ""), input.help)];
    case "choice":
      return [pick(plainOptions(input.choices))];
    case "resource":
      return [pick(resourceOptions(diagram))];
    case "endpoint":
      return pickEndpoint(endpoints);
    case "notice_endpoint":
      return pickEndpoint(noticeEndpoints);
    case "template": {
      const link = make("a", { href: `/admin/templates/${encodeURIComponent(value)}`, target: "_blank" }, "Open this mail in a new tab");
      return [pick(plainOptions(templates)), ...(templates.includes(value) ? [row(link)] : [])];
    }
    default:
      return [textField(label, value, set, input.help, value.includes("\n"))];
  }
}

export function taskProperties(diagram: Diagram, drawing: Drawing, task: Shape): Node[] {
  const activity = diagram.activityOf(task);
  const waits = is(task, "bpmn:UserTask");
  const offered = diagram.vocabulary.activities.filter((each) => each.waitsForPerson === waits);
  const change = (name: string) => diagram.together(() => {
    const declared = offered.find((each) => each.name === name)?.inputs.map((input) => input.name) ?? [];
    diagram.set(task, { activity: name });
    diagram.setExtensions(task, "uar:Input", extensions(task, "uar:Input").filter((input) => declared.includes(input.name)));
  });
  const undeclared = extensions(task, "uar:Input").filter(({ name }) => !activity?.inputs.some((input) => input.name === name));
  const attached = new Set((task.attachers as Shape[]).map(kindOf));
  const offer = (kind: string, label: string, add: () => Shape) => (attached.has(kind) ? [] : [button(label, () => diagram.select(add()))]);
  const setStatus = (status: string) => diagram.set(task, { status: status || undefined });
  return [
    choiceField("What it does", task.businessObject.activity ?? "", offered.map((each) => [each.name, each.title]), change, activity?.help),
    ...(activity?.inputs.flatMap((input) => inputFields(diagram, task, input)) ?? []),
    ...undeclared.map(({ name }) => row(button(`Remove the unknown input ‘${name}’`, () => diagram.setInput(task, name, "")))),
    ...(waits ? [textField("Status", task.businessObject.status ?? "", setStatus, "The request’s status while it waits here.")] : []),
    waits
      ? row(
        ...offer("Deadline", "Add a deadline", () => drawing.addDeadline(task)),
        ...offer("Reminder", "Add a reminder", () => drawing.addReminder(task)))
      : row(...offer("Failure", "Add a way for failure", () => drawing.addFailure(task))),
  ];
}

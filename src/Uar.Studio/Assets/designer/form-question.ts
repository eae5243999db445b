// The settings of one question. Only one question is open at a time, so the ids are unique.

import { durationInWords, durationOf, nameFrom, roles, typeNames, type Field } from "./form-fields";
import { button, labelled, make } from "./form-parts";

export interface Question {
  field: Field;

  /** The question's name in the diagram before this edit. Undefined for a new question. */
  knownAs?: string;

  /** The name follows the label until the owner types one. */
  followsLabel: boolean;

  /** The question whose answer makes this one unnecessary. Not a name, because names change. */
  unless?: Question;
}

export interface Editor {
  questions: Question[];

  /** Redraws everything except the open question's settings. Call it after typing. */
  refresh(): void;
  redraw(focus: string): void;
}

export const idOf = (setting: string): string => `question-${setting}`;

const limits: Record<string, [label: string, help: string]> = {
  text: ["Most characters", "200 if left empty."],
  "long-text": ["Most characters", "2000 if left empty."],
  email: ["Most characters", "255 if left empty."],
  number: ["Largest number", "Leave it empty for no limit."],
  date: ["Latest date", "Leave it empty for no limit."],
  duration: ["Longest time", "Such as 8 hours or 30 days."],
  events: ["Most events", "50 if left empty."],
  file: ["Most megabytes", "Up to 10, and 5 if left empty."],
};

/** Options added in this dialog. Only their values follow their text, because conditions may refer to an older option's value. */
const newOptions = new WeakSet<object>();

function textBox(setting: string, value: string | undefined, set: (value: string) => void, editor: Editor): HTMLInputElement {
  const input = make("input", { id: idOf(setting), className: "form-control", value: value ?? "", autocomplete: "off" });
  input.addEventListener("input", () => {
    set(input.value.trim());
    editor.refresh();
  });
  return input;
}

function picker(setting: string, value: string, choices: string[][], set: (value: string) => void): HTMLSelectElement {
  const all = choices.some(([key]) => key === value) ? choices : [...choices, [value, value]];
  const options = all.map(([key, text]) => new Option(text, key, false, key === value));
  const select = make("select", { id: idOf(setting), className: "form-select" }, ...options);
  select.addEventListener("change", () => set(select.value));
  return select;
}

const wide = (element: HTMLElement) => Object.assign(element, { className: "field form-editor-wide" });

function addOption(field: Field): void {
  const option = { value: nameFrom("", field.options.map((other) => other.value), "option"), label: "" };
  newOptions.add(option);
  field.options.push(option);
}

function optionsOf(field: Field, editor: Editor): HTMLElement {
  const rows = field.options.map((option, index) => {
    const relabel = (label: string) => {
      option.label = label;
      if (newOptions.has(option)) {
        option.value = nameFrom(label, field.options.filter((other) => other !== option).map((other) => other.value), "option");
        value.textContent = option.value;
      }
    };
    const remove = () => {
      field.options.splice(index, 1);
      editor.redraw(idOf("add-option"));
    };
    const value = make("code", { title: "What conditions compare with" }, option.value);
    const input = Object.assign(textBox(`option-${index}`, option.label, relabel, editor), { ariaLabel: `Option ${index + 1}` });
    const cross = button(idOf(`remove-option-${index}`), "✕", remove, `Remove option ${index + 1}`);
    return make("div", { className: "form-editor-option" }, input, value, cross);
  });
  const add = button(idOf("add-option"), "Add an option", () => {
    addOption(field);
    editor.redraw(idOf(`option-${field.options.length - 1}`));
  });
  return make("fieldset", { className: "field form-editor-wide" }, make("legend", { className: "form-label" }, "Options"), ...rows, add);
}

function settingsOfType(field: Field, editor: Editor): HTMLElement[] {
  const setter = (setting: "domain" | "role") => (value: string) => {
    field[setting] = value || undefined;
    editor.refresh();
  };
  const settings: HTMLElement[] = [];
  const [label, help] = limits[field.type] ?? [];
  if (label) {
    const isDuration = field.type === "duration";
    const setMax = (max: string) => (field.max = (isDuration ? durationOf(max) : max) || undefined);
    const input = textBox("max", isDuration ? durationInWords(field.max ?? "") : field.max, setMax, editor);
    input.type = field.type === "date" ? "date" : "text";
    settings.push(labelled([label], input, help));
  }

  if (field.type === "email") {
    const domains = [["", "Any address"], ["internal", "Only the site's own"], ["external", "Only from outside"]];
    settings.push(labelled(["Addresses taken"], picker("domain", field.domain ?? "", domains, setter("domain")), "By their mail domain."));
  } else if (field.type === "person") {
    const anyRole = [["", "Anyone"], ...roles.map((role) => [role, `Only with the role ${role}`])];
    settings.push(labelled(["Who can be named"], picker("role", field.role ?? "", anyRole, setter("role"))));
  } else if (field.type === "choice") {
    settings.push(optionsOf(field, editor));
  }

  return settings;
}

function needOf(question: Question, editor: Editor): HTMLElement {
  const { questions } = editor;
  const unless = questions.flatMap((other, index) => (other === question ? [] : [[`${index}`, `Unless “${other.field.label}” is answered`]]));
  const now = question.unless ? `${questions.indexOf(question.unless)}` : question.field.required ? "yes" : "no";
  const select = picker("required", now, [["no", "No"], ["yes", "Yes"], ...unless], (value) => {
    question.field.required = value === "yes";
    question.unless = questions[Number(value)];
    editor.refresh();
  });
  return labelled(["Must be answered"], select);
}

export function settingsOf(question: Question, editor: Editor): HTMLElement {
  const { field } = question;
  const warning = make("p", { className: "form-editor-warning", role: "status" });
  const warn = () => {
    const isRenamed = question.knownAs !== undefined && question.knownAs !== field.name;
    warning.textContent = isRenamed ? `Steps, conditions and mails that use form.${question.knownAs} must be changed to the new name.` : "";
  };
  const rename = (typed: string) => {
    field.name = typed;
    question.followsLabel = false;
    warn();
  };
  const name = textBox("name", field.name, rename, editor);
  const relabel = (label: string) => {
    field.label = label;
    if (question.followsLabel) {
      const taken = editor.questions.filter((other) => other !== question).map((other) => other.field.name);
      name.value = field.name = nameFrom(label, taken, "question");
    }
  };
  const retype = (type: string) => {
    Object.assign(field, { type, max: undefined, domain: undefined, role: undefined });
    if (type === "choice" && field.options.length === 0) {
      addOption(field);
    }

    editor.redraw(idOf("type"));
  };
  const naming = wide(labelled(["Name in the workflow"], name, "Conditions and mails read the answer by this name, after “form.”"));
  naming.append(warning);
  warn();
  return make(
    "div",
    { className: "form-editor-settings" },
    wide(labelled(["Question"], textBox("label", field.label, relabel, editor))),
    labelled(["Kind of answer"], picker("type", field.type, Object.entries(typeNames), retype)),
    needOf(question, editor),
    ...settingsOfType(field, editor),
    wide(labelled(["Help text"], textBox("help", field.help, (help) => (field.help = help || undefined), editor))),
    naming,
  );
}

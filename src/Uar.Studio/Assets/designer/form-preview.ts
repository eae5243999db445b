// Draws questions as the server's FormControl does.

import { durationInWords, type Field } from "./form-fields";
import { labelled, make } from "./form-parts";

const mostRadios = 6;

const samples: Record<string, string[]> = {
  resource: ["A resource that uses this workflow", "Another one"],
  events: ["An upcoming event", "Another one"],
};

function hintOf({ type, max, domain }: Field): string {
  switch (type) {
    case "email":
      return domain === "internal" ? "It must end in one of the site's mail domains." : "";
    case "duration":
      return max ? `In words, such as 1 hour. At most ${durationInWords(max)}.` : "In words, such as 4 hours or 2 days.";
    case "number":
      return max ? `At most ${max}.` : "";
    case "person":
      return "Enter their username.";
    case "file":
      return `A PDF, PNG or JPEG of at most ${max || 5} MB.`;
    default:
      return "";
  }
}

function tick(type: string, name: string, text: string, hint?: string): HTMLElement {
  const words = make("span", {}, text, hint && " ", hint && make("small", {}, hint));
  return make("label", { className: "choice" }, make("input", { type, name, tabIndex: -1 }), words);
}

function controlOf({ type }: Field, id: string, choices: string[]): HTMLElement {
  const common = { id, className: "form-control", tabIndex: -1 };
  if (type === "choice" || type === "resource") {
    return make("select", { ...common, className: "form-select" }, ...["Choose…", ...choices].map((text) => new Option(text)));
  }

  return type === "long-text"
    ? make("textarea", { ...common, rows: 4 })
    : make("input", { ...common, type: type === "date" || type === "file" ? type : "text", inputMode: type === "number" ? "decimal" : "text" });
}

export function previewOf(field: Field, index: number): HTMLElement {
  const id = `form-preview-${index}`;
  const label = field.label.trim() || "New question";
  const help = `${field.help ?? ""} ${hintOf(field)}`.trim();
  if (field.type === "checkbox") {
    return make("div", { className: "field" }, tick("checkbox", id, label, help));
  }

  const caption = [label, !field.required && !field.requiredUnless && make("span", { className: "field-optional" }, " (optional)")];
  const choices = samples[field.type] ?? field.options.map((option) => option.label.trim() || "New option");
  const isRadios = (field.type === "choice" || field.type === "resource") && field.required && choices.length <= mostRadios;
  if (!isRadios && field.type !== "events") {
    return labelled(caption, controlOf(field, id, choices), help);
  }

  return make(
    "fieldset",
    { className: "field" },
    make("legend", { className: "form-label" }, ...caption),
    help && make("p", { className: "field-help" }, help),
    ...choices.map((text) => tick(isRadios ? "radio" : "checkbox", id, text)),
  );
}

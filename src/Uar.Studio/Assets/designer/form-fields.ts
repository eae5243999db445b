// The model of a form question, and its validation in the browser. The server's checker makes the final decision.

export interface Field {
  name: string;
  label: string;
  type: string;
  required: boolean;
  requiredUnless?: string;
  max?: string;
  help?: string;
  domain?: string;
  role?: string;
  options: { value: string; label: string }[];
}

export const typeNames: Record<string, string> = {
  text: "Short text",
  "long-text": "Long text",
  number: "Number",
  email: "E-mail address",
  date: "Date",
  duration: "Length of time",
  choice: "One of several options",
  checkbox: "Tick box",
  person: "Person",
  resource: "Resource",
  events: "Events",
  file: "File",
};

export const roles = ["director", "faculty", "sponsor", "approver", "owner", "auditor", "admin"];

const units = { minute: "PT#M", hour: "PT#H", day: "P#D", week: "P#W", month: "P#M", year: "P#Y" };

/** Converts text such as "8 hours" to an ISO 8601 duration. Other text is returned unchanged. */
export function durationOf(words: string): string {
  const [, count, unit] = /^(\d+)\s*([a-z]+?)s?$/i.exec(words) ?? [];
  const pattern = Object.entries(units).find(([name]) => unit && name.startsWith(unit.toLowerCase()))?.[1];
  return pattern && count ? pattern.replace("#", count) : words;
}

export function durationInWords(iso: string): string {
  const count = /\d+/.exec(iso)?.[0] ?? "";
  const unit = Object.entries(units).find(([, pattern]) => pattern.replace("#", count) === iso)?.[0];
  return unit ? `${count} ${unit}${count === "1" ? "" : "s"}` : iso;
}

/** "Why do you need it?" becomes whyDoYouNeed, with a number if that is taken. */
export function nameFrom(label: string, taken: string[], fallback: string): string {
  const words = label.normalize("NFKD").replace(/\p{M}|['’]/gu, "").toLowerCase().match(/[a-z0-9]+/g) ?? [];
  const joined = words.slice(0, 4).map((word, index) => (index ? word.charAt(0).toUpperCase() + word.slice(1) : word)).join("");
  const stem = (/^[a-z]/.test(joined) ? joined : fallback + joined).slice(0, 40);
  const used = new Set(taken.map((name) => name.toLowerCase()));
  let name = stem;
  for (let number = 2; used.has(name.toLowerCase()); number++) {
    name = `${stem}${number}`;
  }

  return name;
}

/** The question's first invalid setting and its error message, or null if all are valid. */
export function faultOf(field: Field, all: Field[]): [setting: string, message: string] | null {
  const others = all.filter((other) => other !== field);
  if (!field.label.trim()) {
    return ["label", "Write the question."];
  }

  if (field.type === "resource" && others.some((other) => other.type === "resource")) {
    return ["type", "A request is for one resource, so only one question can ask for it."];
  }

  if (field.type === "choice" && field.options.length === 0) {
    return ["add-option", "Add at least one option."];
  }

  const blank = field.options.findIndex((option) => !option.label.trim());
  if (blank >= 0) {
    return [`option-${blank}`, "Give this option a text, or remove it."];
  }

  if (field.type === "duration" && field.max && !/^P(?=.*\d)[\d.YMWD]*(T[\d.HMS]+)?$/.test(field.max)) {
    return ["max", "Write a number and a unit, such as 8 hours or 30 days."];
  }

  if (field.type === "number" && field.max && !/^-?\d+(\.\d+)?$/.test(field.max)) {
    return ["max", "Write a number, such as 12 or 2.5."];
  }

  if (["text", "long-text", "email", "events", "file"].includes(field.type) && field.max && !/^[1-9]\d{0,8}$/.test(field.max)) {
    return ["max", "Write a whole number above zero."];
  }

  if (!/^[A-Za-z][\w-]{0,63}$/.test(field.name)) {
    return ["name", "Start with a letter, and use at most 64 letters, digits, - and _."];
  }

  return others.some((other) => other.name.toLowerCase() === field.name.toLowerCase()) ? ["name", "Another question has this name."] : null;
}

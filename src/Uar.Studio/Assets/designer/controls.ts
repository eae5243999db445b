export type Option = readonly [value: string, label: string];

const typingPause = 400;

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K, properties: Partial<HTMLElementTagNameMap[K]> = {}, ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const part = <T extends HTMLElement = HTMLElement>(name: string): T => document.querySelector<T>(`#designer-${name}`)!;

export function button(label: string, act: () => unknown, className = "btn btn-sm"): HTMLButtonElement {
  const element = make("button", { type: "button", className }, label);
  element.addEventListener("click", () => act());
  return element;
}

export const row = (...children: Node[]): HTMLElement => make("div", { className: "designer-row" }, ...children);

export const hint = (text: string): HTMLElement => make("p", { className: "designer-hint" }, text);

export const folded = (summary: string, open: boolean, ...children: Node[]): HTMLElement =>
  make("details", { open }, make("summary", {}, summary), ...children);

/** `requireSignIn` and `public-form` become `Require sign in` and `Public form`. */
export const inWords = (name: string): string =>
  name.replace(/([a-z])([A-Z])/g, "$1 $2").replaceAll("-", " ").toLowerCase().replace(/^./, (first) => first.toUpperCase());

export const plainOptions = (values: readonly string[]): Option[] => values.map((value) => [value, value]);

// The id is derived from the label, so that the focus can return to a control after the panel is redrawn.
export function labelled(label: string, control: HTMLElement, help?: string): HTMLElement {
  control.id = `property-${label.toLowerCase().replace(/\W+/g, "-")}`;
  const caption = make("label", { htmlFor: control.id }, label);
  const isBox = control instanceof HTMLInputElement && control.type === "checkbox";
  const field = make("div", { className: "designer-field" }, ...(isBox ? [control, caption] : [caption, control]));
  if (help) {
    control.setAttribute("aria-describedby", `${control.id}-help`);
    field.append(make("small", { id: `${control.id}-help` }, help));
  }

  return field;
}

export function textField(label: string, value: string, set: (value: string) => void, help?: string, long = false): HTMLElement {
  const input = long ? make("textarea", { rows: 3 }) : make("input", { type: "text", autocomplete: "off" });
  return labelled(label, storing(input, value, set), help);
}

/** Only a valid number is stored, and the browser says what is wrong with any other. */
export function numberField(label: string, value: string, set: (value: string) => void, limits: { min?: string; step?: string }): HTMLElement {
  const input = make("input", { type: "number", required: true, ...limits });
  input.addEventListener("change", () => input.reportValidity());
  return labelled(label, storing(input, value, () => input.validity.valid && set(String(input.valueAsNumber))));
}

/** Copies into a text field the value that another control is about to store, since the panel is not redrawn during typing. */
export function mirror(field: HTMLElement, value: string): string {
  const input = field.querySelector<HTMLInputElement>(".form-control")!;
  return (input.value = input.defaultValue = value);
}

function storing(input: HTMLInputElement | HTMLTextAreaElement, value: string, set: (value: string) => void): HTMLElement {
  let timer = 0;
  const store = () => {
    clearTimeout(timer);
    if (input.value.trim() !== input.defaultValue) {
      set((input.defaultValue = input.value.trim()));
    }
  };
  input.className = "form-control";
  input.value = input.defaultValue = value;
  input.addEventListener("change", store);
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(store, typingPause);
  });
  return input;
}

/** A select. An unknown current value is added as an option, so that merely viewing an element never changes it. */
export function picker(value: string, options: readonly Option[]): HTMLSelectElement {
  const all: readonly Option[] = options.some(([known]) => known === value) ? options : [[value, value || "Choose…"], ...options];
  const select = make("select", { className: "form-select" }, ...all.map(([each, label]) => make("option", { value: each }, label)));
  select.value = value;
  return select;
}

export function choiceField(label: string, value: string, options: readonly Option[], set: (value: string) => void, help?: string) {
  const select = picker(value, options);
  select.addEventListener("change", () => set(select.value));
  return labelled(label, select, help);
}

export function flagField(label: string, checked: boolean, set: (checked: boolean) => void, help?: string): HTMLElement {
  const box = make("input", { type: "checkbox", className: "form-check-input", checked });
  box.addEventListener("change", () => set(box.checked));
  return labelled(label, box, help);
}

/** Shows a message in one of the page's two message areas, or clears the area if there is no text. */
export function tell(place: "notice" | "conflict", text = "", tone: "good" | "wait" | "bad" = "wait", ...actions: Node[]): void {
  const dismiss = place === "notice" ? [button("Dismiss", () => tell(place))] : [];
  const note = make("div", { className: `note note-${tone}` }, make("p", {}, text), row(...actions, ...dismiss));
  part(place).replaceChildren(...(text ? [note] : []));
}

export function download(name: string, xml: string): void {
  const href = URL.createObjectURL(new Blob([xml], { type: "application/xml" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// The markup of <uar-field>, for the form editor and its preview.

type Child = Node | string | false | undefined;

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child): child is Node | string => Boolean(child)));
  return element;
}

export function labelled(caption: Child[], control: HTMLElement, help?: string): HTMLElement {
  const remark = help ? make("p", { className: "field-help", id: `${control.id}-help` }, help) : undefined;
  if (remark) {
    control.setAttribute("aria-describedby", remark.id);
  }

  return make("div", { className: "field" }, make("label", { className: "form-label", htmlFor: control.id }, ...caption), remark, control);
}

export function button(id: string, text: string, onClick: () => void, name?: string): HTMLButtonElement {
  const element = make("button", { id, type: "button", className: "btn btn-sm", ariaLabel: name ?? null, title: name ?? "" }, text);
  element.addEventListener("click", onClick);
  return element;
}

// A dialog that edits a form's questions beside a preview of the form.

import "./form-editor.css";
import { faultOf, nameFrom, typeNames, type Field } from "./form-fields";
import { button, make } from "./form-parts";
import { previewOf } from "./form-preview";
import { idOf, settingsOf, type Editor, type Question } from "./form-question";

export type { Field };

// Options are dropped only here, not when the type changes, so that moving through the types with arrow keys loses none.
function fieldOf({ field, unless }: Question): Field {
  return { ...field, requiredUnless: unless?.field.name, options: field.type === "choice" ? field.options.map((each) => ({ ...each })) : [] };
}

class FormEditor implements Editor {
  readonly questions: Question[];
  readonly list = make("ol", { className: "form-editor-list" });
  readonly preview = make("div", { className: "card-body" });
  readonly news = make("p", { className: "form-editor-news", role: "status" });
  private open?: Question;

  constructor(fields: Field[]) {
    this.questions = structuredClone(fields).map((field) => ({ field, knownAs: field.name, followsLabel: false }));
    for (const question of this.questions) {
      question.unless = this.questions.find((other) => other !== question && other.knownAs === question.field.requiredUnless);
    }
  }

  get fields(): Field[] {
    return this.questions.map(fieldOf);
  }

  add(): void {
    const name = nameFrom("", this.questions.map(({ field }) => field.name), "question");
    this.open = { field: { name, label: "", type: "text", required: false, options: [] }, followsLabel: true };
    this.questions.push(this.open);
    this.redraw(idOf("label"));
  }

  refresh(): void {
    this.list.querySelector(".field-error")?.remove();
    this.list.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
    this.questions.forEach(({ field, unless }, index) => {
      const need = unless ? "required unless another is answered" : field.required ? "required" : "optional";
      const about = make("small", {}, `${typeNames[field.type] ?? field.type}, ${need}`);
      document.getElementById(idOf(`open-${index}`))?.replaceChildren(field.label || "New question", " ", about);
    });
    const drawn = this.fields.map(previewOf);
    const current = this.open && drawn[this.questions.indexOf(this.open)];
    current?.classList.add("is-current");
    this.preview.replaceChildren(...drawn, make("span", { className: "btn btn-primary" }, "Send request"));
    this.preview.closest("section")?.scrollTo({ top: Math.max(0, (current?.offsetTop ?? 0) - 120) });
  }

  redraw(focus: string): void {
    const none = make("li", { className: "form-editor-none" }, "This form has no questions yet.");
    this.list.replaceChildren(...(this.questions.length ? this.questions.map((question, index) => this.rowOf(question, index)) : [none]));
    this.refresh();
    document.getElementById(focus)?.focus();
  }

  /** Opens the first invalid question, and shows the error at the setting concerned. */
  showFault(): boolean {
    const { fields } = this;
    for (const [index, field] of fields.entries()) {
      const [setting, message] = faultOf(field, fields) ?? [];
      if (setting) {
        this.open = this.questions[index];
        this.redraw(idOf(setting));
        const control = document.getElementById(idOf(setting));
        control?.setAttribute("aria-invalid", "true");
        control?.closest(".field")?.append(make("p", { className: "field-error", role: "alert" }, message));
        return true;
      }
    }

    return false;
  }

  private rowOf(question: Question, index: number): HTMLElement {
    const isOpen = question === this.open;
    const opener = button(idOf(`open-${index}`), "", () => {
      this.open = isOpen ? undefined : question;
      this.redraw(opener.id);
    });
    Object.assign(opener, { className: "form-editor-opener", ariaExpanded: `${isOpen}` });
    const mover = (way: string, sign: string, to: number) => {
      const move = button(idOf(`${way}-${index}`), sign, () => this.move(question, to, way), `Move question ${index + 1} ${way}`);
      return Object.assign(move, { ariaDisabled: `${!this.questions[to]}` });
    };
    const remove = button(idOf(`remove-${index}`), "✕", () => this.remove(question), `Remove question ${index + 1}`);
    const head = make("div", { className: "form-editor-row" }, opener, mover("up", "↑", index - 1), mover("down", "↓", index + 1), remove);
    return make("li", { className: isOpen ? "is-open" : "" }, head, isOpen && settingsOf(question, this));
  }

  private move(question: Question, to: number, way: string): void {
    if (this.questions[to]) {
      this.questions.splice(this.questions.indexOf(question), 1);
      this.questions.splice(to, 0, question);
      this.news.textContent = `“${question.field.label}” is now question ${to + 1} of ${this.questions.length}.`;
      this.redraw(idOf(`${way}-${to}`));
    }
  }

  private remove(question: Question): void {
    const index = this.questions.indexOf(question);
    this.questions.splice(index, 1);
    for (const other of this.questions.filter(({ unless }) => unless === question)) {
      other.unless = undefined;
      other.field.required = true;
    }

    const uses = question.knownAs ? ` Whatever uses form.${question.knownAs} must be changed.` : "";
    this.news.textContent = `“${question.field.label || "New question"}” is removed.${uses}`;
    this.redraw(idOf(this.questions[index] ? `open-${index}` : "add"));
  }
}

/** @returns The new questions, or null when the owner cancels. The given ones are not changed. */
export function editForm(fields: Field[]): Promise<Field[] | null> {
  const editor = new FormEditor(fields);
  const before = JSON.stringify(editor.fields);
  const cancel = make("button", { type: "button", className: "btn" }, "Cancel");
  const apply = make("button", { type: "button", className: "btn btn-primary" }, "Apply to the form");
  const add = button(idOf("add"), "Add a question", () => editor.add());
  const preview = make("div", { className: "card" }, editor.preview);
  const dialog = make(
    "dialog",
    { className: "form-editor", ariaLabel: "Edit the form" },
    make("h2", {}, "Edit the form"),
    make(
      "div",
      { className: "form-editor-panes" },
      make("section", { ariaLabel: "Questions" }, make("h3", {}, "Questions"), editor.list, add),
      make("section", { ariaLabel: "Preview", className: "form-editor-preview", tabIndex: 0 }, make("h3", {}, "What requesters see"), preview),
    ),
    make("div", { className: "actions" }, editor.news, cancel, apply),
  );

  cancel.addEventListener("click", () => dialog.close());
  apply.addEventListener("click", () => editor.showFault() || dialog.close("apply"));

  // The diagram's shortcuts, such as undo and delete, must not act behind the dialog.
  dialog.addEventListener("keydown", (event) => {
    event.stopPropagation();
    if (event.key === "Escape" && JSON.stringify(editor.fields) !== before) {
      event.preventDefault();
      editor.news.textContent = "You have made changes. Apply them, or cancel to drop them.";
      apply.focus();
    }
  });

  document.body.append(dialog);
  dialog.showModal();
  editor.redraw(idOf(fields.length ? "open-0" : "add"));
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "apply" ? editor.fields : null);
    });
  });
}

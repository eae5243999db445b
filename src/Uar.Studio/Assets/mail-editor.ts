// Keeps a mail template's preview current, and inserts variables. Without it, a button shows the preview.

const pause = 400;

const snippets: Record<string, string> = {
  link: "[Go on]({{ link }})",
  statusLink: "[See my request]({{ statusLink }})",
  studioLink: "[Open the request]({{ studioLink }})",
  answers: "{% for answer in answers %}\n- {{ answer.label }}: {{ answer.text }}\n{%- endfor %}\n",
  lines: "{% for line in lines %}\n- {{ line }}\n{%- endfor %}\n",
  form: "{{ form.NAME }}",
  term: "{{ term.name }}",
};

/** Shows the server's preview. While the template has an error, the last good preview stays. */
function show(page: Document): void {
  const [faults, sample] = [page.getElementById("mail-faults"), page.getElementById("mail-sample")];
  if (!faults || !sample) {
    throw new Error("The answer holds no preview.");
  }

  document.getElementById("mail-faults")?.replaceChildren(...faults.children);
  if (sample.childElementCount > 0) {
    sample.querySelector("details")?.toggleAttribute("open", document.querySelector("#mail-sample details[open]") !== null);
    document.getElementById("mail-sample")?.replaceChildren(...sample.children);
  }
}

function previewWhileTyping(form: HTMLFormElement, button: HTMLButtonElement): void {
  let timer: number | undefined;
  let asking: AbortController | undefined;
  const ask = async () => {
    asking?.abort();
    const { signal } = (asking = new AbortController());
    try {
      const answer = await fetch(button.formAction, { method: "POST", body: new FormData(form), signal });
      show(new DOMParser().parseFromString(await answer.text(), "text/html"));
    } catch {
      if (!signal.aborted) {
        const note = Object.assign(document.createElement("p"), { className: "note note-wait" });
        note.textContent = "The preview could not be updated. Your text is still here.";
        document.getElementById("mail-faults")?.replaceChildren(note);
      }
    }
  };
  button.hidden = true;
  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(ask, pause);
  });
}

function insertOnClick(form: HTMLFormElement, body: HTMLTextAreaElement): void {
  let target: HTMLInputElement | HTMLTextAreaElement = body;
  form.addEventListener("focusin", (event) => (target = event.target instanceof HTMLInputElement ? event.target : body));
  for (const code of document.querySelectorAll<HTMLElement>("[data-variable]")) {
    const name = code.dataset["variable"] ?? "";
    const button = Object.assign(document.createElement("button"), { type: "button", title: "Insert at the cursor" });
    code.replaceWith(button);
    button.append(code);
    button.addEventListener("click", () => {
      target.setRangeText(snippets[name] ?? `{{ ${name} }}`, target.selectionStart ?? 0, target.selectionEnd ?? 0, "end");
      target.focus();
      target.dispatchEvent(new Event("input", { bubbles: true }));
    });
  }
}

function warnOfUnsavedText(form: HTMLFormElement): void {
  let isUnsaved = false;
  form.addEventListener("input", () => (isUnsaved = true));
  document.addEventListener("submit", () => (isUnsaved = false));
  addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());
}

const editor = document.querySelector<HTMLFormElement>("#mail-text");
const previews = editor?.querySelector<HTMLButtonElement>("[data-previews]");
const text = editor?.querySelector("textarea");
if (editor && previews && text) {
  previewWhileTyping(editor, previews);
  insertOnClick(editor, text);
  warnOfUnsavedText(editor);
}

// The sample's links lead nowhere.
document.getElementById("mail-sample")?.addEventListener("click", (event) => {
  if (event.target instanceof Element && event.target.closest("a")) {
    event.preventDefault();
  }
});

// Makes a text box a combobox whose options come from the server.

export interface Option {
  label: string;
  detail: string;
  /** Called when the option is picked. Returns the text to announce to screen readers. */
  choose(): string;
}

export interface Source {
  /** What the options are, for screen readers. */
  name: string;
  /** The address to ask, without the `q` parameter. */
  url: string;
  /** The message to show when the lookup fails. */
  unavailable: string;
  read(answer: unknown): { options: Option[]; summary: string };
}

const typingPause = 200;

export function element(tag: string, attributes: Record<string, string>, text = ""): HTMLElement {
  const made = document.createElement(tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.textContent = text;
  return made;
}

export function countOf(shown: number, total: number): string {
  return total > shown ? `The first ${shown} of ${total} matches. Type more to narrow them.` : `${total} ${total === 1 ? "match" : "matches"}.`;
}

export function combobox(input: HTMLInputElement, source: Source): void {
  const list = element("ul", { id: `${input.id}-matches`, role: "listbox", "aria-label": source.name });
  const status = element("p", { role: "status", class: "suggest-status" });
  const frame = element("div", { class: "suggest" });
  let found: Option[] = [];
  let timer = 0;
  let lookup = new AbortController();

  const options = (): HTMLElement[] => [...list.querySelectorAll<HTMLElement>("[role=option]")];
  const active = (): HTMLElement | null => list.querySelector("[aria-selected=true]");

  function show(items: HTMLElement[]): void {
    list.replaceChildren(...items);
    list.hidden = items.length === 0;
    input.setAttribute("aria-expanded", String(!list.hidden));
    input.removeAttribute("aria-activedescendant");
  }

  function stop(): void {
    clearTimeout(timer);
    lookup.abort();
  }

  function close(): void {
    stop();
    show([]);
  }

  function choose(option: HTMLElement): void {
    status.textContent = found[options().indexOf(option)]?.choose() ?? "";
    close();
  }

  function move(by: 1 | -1): void {
    const [all, from] = [options(), active()];
    const to = all.at(from ? (all.indexOf(from) + by) % all.length : Math.min(by, 0));
    from?.setAttribute("aria-selected", "false");
    to?.setAttribute("aria-selected", "true");
    to?.scrollIntoView({ block: "nearest" });
    input.setAttribute("aria-activedescendant", to?.id ?? "");
  }

  async function look(): Promise<void> {
    stop();
    const { signal } = (lookup = new AbortController());
    try {
      const response = await fetch(`${source.url}${source.url.includes("?") ? "&" : "?"}q=${encodeURIComponent(input.value)}`, { signal });
      if (!response.ok) {
        throw new Error(response.statusText);
      }

      const answer = source.read(await response.json());
      found = answer.options;
      show(
        found.map(({ label, detail }, index) => {
          const option = element("li", { id: `${list.id}-${index}`, role: "option" }, label);
          option.append(" ", element("small", {}, detail));
          option.addEventListener("click", () => choose(option));
          return option;
        }),
      );
      status.textContent = answer.summary;
    } catch {
      if (!signal.aborted) {
        show([]);
        status.textContent = source.unavailable;
      }
    }
  }

  input.addEventListener("input", () => {
    stop();
    active()?.setAttribute("aria-selected", "false");
    input.removeAttribute("aria-activedescendant");
    timer = window.setTimeout(() => void look(), typingPause);
  });
  input.addEventListener("keydown", (event) => {
    const chosen = active();
    if (event.key === "ArrowDown" && list.hidden) {
      void look();
    } else if ((event.key === "ArrowDown" || event.key === "ArrowUp") && !list.hidden) {
      event.preventDefault();
      move(event.key === "ArrowDown" ? 1 : -1);
    } else if (chosen && (event.key === "Enter" || event.key === "Tab")) {
      if (event.key === "Enter") {
        event.preventDefault();
      }

      choose(chosen);
    } else if (event.key === "Escape") {
      close();
    }
  });
  input.addEventListener("blur", close);

  // Else the box would lose the focus, and close the list, before the click arrives.
  list.addEventListener("mousedown", (event) => event.preventDefault());

  input.setAttribute("role", "combobox");
  input.setAttribute("aria-autocomplete", "list");
  input.setAttribute("aria-controls", list.id);
  input.autocomplete = "off";
  input.after(frame);
  frame.append(status, list);
  show([]);
}

// Makes a username box a combobox. Without this script, or when the lookup fails, a typed username works just the same.

interface Matches {
  items: { username: string; name: string }[];
  total: number;
}

const typingPause = 200;

function element(tag: string, attributes: Record<string, string>, text = ""): HTMLElement {
  const made = document.createElement(tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.textContent = text;
  return made;
}

function summary({ items, total }: Matches): string {
  if (total > items.length) {
    return `The first ${items.length} of ${total} matches. Type more to narrow them.`;
  }

  return total === 0 ? "No sponsor has that name or username." : `${total} ${total === 1 ? "match" : "matches"}.`;
}

function suggestAt(input: HTMLInputElement, source: string): void {
  const list = element("ul", { id: `${input.id}-matches`, role: "listbox", "aria-label": "Matching people" });
  const status = element("p", { role: "status", class: "suggest-status" });
  const frame = element("div", { class: "suggest" });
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
    input.value = option.dataset.username ?? "";
    status.textContent = `Chosen: ${option.dataset.name}`;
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
      const response = await fetch(`${source}?q=${encodeURIComponent(input.value)}`, { signal });
      if (!response.ok) {
        throw new Error(response.statusText);
      }

      const matches = (await response.json()) as Matches;
      show(
        matches.items.map(({ username, name }, index) => {
          const option = element("li", { id: `${list.id}-${index}`, role: "option", "data-username": username, "data-name": name }, name);
          option.append(" ", element("small", {}, username));
          option.addEventListener("click", () => choose(option));
          return option;
        }),
      );
      status.textContent = summary(matches);
    } catch {
      if (!signal.aborted) {
        show([]);
        status.textContent = "Suggestions are not available just now. Type the username.";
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
  input.placeholder = "Search by name or username";
  input.after(frame);
  frame.append(status, list);
  show([]);
}

for (const input of document.querySelectorAll<HTMLInputElement>("input[data-suggestions]")) {
  suggestAt(input, input.dataset.suggestions ?? "");
}

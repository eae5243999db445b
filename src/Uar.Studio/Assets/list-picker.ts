// Turns a text area with one entry a line into a search and a list of what was picked. Without this script the lines are typed.
import { combobox, countOf, element } from "./shell/combobox";

interface Matches {
  items: { value: string; label: string; kind: string }[];
  total: number;
}

const prompts: Record<string, string> = {
  people: "Add a group, a role or a person",
  approvers: "Add a group, a role, a person or the manager",
  resources: "Add a resource",
};

const kinds: Record<string, string> = { role: "Role", group: "Group", user: "Person", holds: "Holders of" };

function labelOf(entry: string): string {
  const [, kind = "", name = ""] = /^(\w+):(.*)$/.exec(entry) ?? [];
  return kind in kinds ? `${kinds[kind]}: ${kind === "group" ? name.replace(/^\w+=|(?<!\\),.*$/g, "") : name}` : entry;
}

function enhance(area: HTMLTextAreaElement, kind: string): void {
  const list = element("ul", { class: "picked" });
  const input = element("input", { type: "search", class: "form-control", placeholder: prompts[kind] ?? "", spellcheck: "false" }) as HTMLInputElement;
  const entries = () => area.value.split("\n").map((line) => line.trim()).filter(Boolean);

  function set(next: string[]): void {
    area.value = [...new Set(next)].join("\n");
    list.replaceChildren(...entries().map((entry) => {
      const remove = element("button", { type: "button", "aria-label": `Remove ${labelOf(entry)}` }, "×");
      remove.addEventListener("click", () => {
        set(entries().filter((other) => other !== entry));
        input.focus();
      });
      const item = element("li", { title: entry }, labelOf(entry));
      item.append(remove);
      return item;
    }));
  }

  function add(entry: string): void {
    set([...entries(), entry]);
    input.value = "";
  }

  // Move the label, help and error messages from the text area to the search box.
  for (const name of ["id", "aria-describedby", "aria-invalid"].filter((each) => area.hasAttribute(each))) {
    input.setAttribute(name, area.getAttribute(name)!);
    area.removeAttribute(name);
  }

  area.hidden = true;
  area.after(list, input);
  set(entries());

  // Text that was typed but not picked is submitted too, so that the server can accept or refuse it.
  const keep = () => input.value.trim() && add(input.value.trim());
  area.form?.addEventListener("submit", keep);
  input.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  combobox(input, {
    name: "Matches",
    url: `/api/audiences?kind=${kind}`,
    unavailable: "The search is not available just now. Type the entry, as in role:approver, and save.",
    read(answer) {
      const { items, total } = answer as Matches;
      return {
        summary: total === 0 ? "Nothing has that name." : countOf(items.length, total),
        options: items.map(({ value, label, kind: detail }) => ({
          label,
          detail,
          choose() {
            add(value);
            return `Added ${label}. Save to keep it.`;
          },
        })),
      };
    },
  });
}

document.querySelectorAll<HTMLTextAreaElement>("textarea[data-pick]:enabled").forEach((area) => enhance(area, area.dataset["pick"]!));

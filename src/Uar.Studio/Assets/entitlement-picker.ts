// Finds entitlements for the resource form, and adds each as a line to its list. Without this script the lines are typed.
import { combobox, countOf } from "./shell/combobox";

interface Matches {
  items: { target: string; name: string }[];
  total: number;
  problems: string[];
}

function add(target: string, name: string): string {
  const isGroup = target === "directory";
  const list = document.querySelector<HTMLTextAreaElement>(isGroup ? "#field-groups" : "#field-entitlements")!;
  const lines = new Set([...list.value.split("\n").filter((line) => line.trim()), isGroup ? name : `${target}: ${name}`]);
  list.value = [...lines].join("\n");
  list.rows = Math.max(list.rows, lines.size);
  return `Added ${name}. Save to keep it.`;
}

const input = document.querySelector<HTMLInputElement>("#field-find:enabled");
if (input) {
  document.querySelector("#picker")?.removeAttribute("hidden");

  // Enter in this box would save the resource.
  input.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  combobox(input, {
    name: "Matching entitlements",
    url: "/api/targets/entitlements",
    unavailable: "The search is not available just now. Type the names below.",
    read(answer) {
      const { items, total, problems } = answer as Matches;
      return {
        summary: [total === 0 ? "Nothing has that name." : countOf(items.length, total), ...problems].join(" "),
        options: items.map(({ target, name }) => ({
          label: name,
          detail: target,
          choose() {
            input.value = "";
            return add(target, name);
          },
        })),
      };
    },
  });
}

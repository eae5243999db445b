// Suggests sponsors in a username box. Without this script, or when the lookup fails, a typed username works just the same.
import { combobox, countOf } from "./shell/combobox";

interface Matches {
  items: { username: string; name: string }[];
  total: number;
}

for (const input of document.querySelectorAll<HTMLInputElement>("input[data-suggestions]")) {
  input.placeholder = "Search by name or username";
  combobox(input, {
    name: "Matching people",
    url: input.dataset.suggestions ?? "",
    unavailable: "Suggestions are not available just now. Type the username.",
    read(answer) {
      const { items, total } = answer as Matches;
      return {
        summary: total === 0 ? "No sponsor has that name or username." : countOf(items.length, total),
        options: items.map(({ username, name }) => ({
          label: name,
          detail: username,
          choose() {
            input.value = username;
            return `Chosen: ${name}`;
          },
        })),
      };
    },
  });
}

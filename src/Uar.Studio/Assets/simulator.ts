// Draws the simulated run on its diagram. The page says the same in words, and works without this script.
import { showDiagram } from "./diagram/viewer";

function idsOf(json: string | undefined): string[] {
  return JSON.parse(json ?? "[]") as string[];
}

async function draw(container: HTMLElement, address: string): Promise<void> {
  const response = await fetch(address);
  if (!response.ok) {
    throw new Error(`The server answered ${response.status}.`);
  }

  const diagram = await showDiagram(container, await response.text());
  const current = idsOf(container.dataset.current);
  const passed = idsOf(container.dataset.taken).filter((id) => !current.includes(id));
  diagram.mark(passed, "taken");
  diagram.mark(current, "current");
  diagram.reveal(current[0] ?? passed.at(-1));
}

const container = document.querySelector<HTMLElement>("[data-diagram]");
if (container?.dataset.diagram) {
  draw(container, container.dataset.diagram).catch(() => {
    container.className = "note note-wait";
    container.textContent = "The diagram cannot be drawn. The simulation works without it.";
  });
}

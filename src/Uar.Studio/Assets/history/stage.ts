import { type Diagram, showDiagram } from "../diagram/viewer";

export interface Step {
  readonly version: number;
  readonly element: string | null;

  /** The elements that this step adds to the run's path, in the diagram of the step's workflow version. */
  readonly reached: string[];
  readonly waiting: string[];
}

/** Shows a run as it stood after one of its steps, on the version that it was on then. */
export class Stage {
  private readonly containers: HTMLElement[];
  private readonly diagrams = new Map<HTMLElement, Promise<Diagram | undefined>>();
  private readonly pick: (element: string) => void;

  constructor(root: HTMLElement, pick: (element: string) => void) {
    this.containers = [...root.querySelectorAll<HTMLElement>("[data-drawing]")];
    this.pick = pick;
  }

  async show(past: Step[]): Promise<void> {
    const now = past.at(-1);
    const container = this.containers.find((each) => each.dataset.version === String(now?.version));
    if (!now || !container) {
      return;
    }

    for (const each of this.containers) {
      each.hidden = each !== container;
    }

    const drawing = this.diagrams.get(container) ?? this.draw(container);
    this.diagrams.set(container, drawing);
    const diagram = await drawing;
    if (!diagram || container.hidden) {
      return;
    }

    const path = past.filter((step) => step.version === now.version).flatMap((step) => step.reached);
    diagram.mark(new Set(path.filter((id) => !now.waiting.includes(id))), "taken");
    diagram.mark(now.waiting, "current");
    diagram.reveal(now.waiting[0] ?? now.element);
  }

  private async draw(container: HTMLElement): Promise<Diagram | undefined> {
    try {
      const diagram = await showDiagram(container, container.dataset.drawing ?? "");
      diagram.viewer.on<{ element: { id: string } }>("element.click", ({ element }) => this.pick(element.id));
      return diagram;
    } catch {
      container.className = "note note-wait";
      container.textContent = "This diagram cannot be drawn. The timeline holds every step.";
      return undefined;
    }
  }
}

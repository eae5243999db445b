// Steps through a run's timeline and draws it on its diagram. The timeline is readable without this script.
import { Stage, type Step } from "./history/stage";

function part<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

const list = part("steps");
const slider = part<HTMLInputElement>("position");
const links = [...list.querySelectorAll<HTMLElement>("[data-step]")];
const steps = links.map((link) => JSON.parse(link.dataset.step ?? "") as Step);
const moved = new Set(steps.map((step) => step.version)).size > 1;
const last = steps.length - 1;
let current = last;

const stage = new Stage(part("stage"), (element) => {
  const touches = (step: Step) => step.element === element || step.reached.includes(element);
  const later = steps.findIndex((step, index) => index > current && touches(step));
  const found = later < 0 ? steps.findIndex(touches) : later;
  if (found >= 0) {
    go(found);
  }
});

function show(index: number): void {
  current = Math.min(last, Math.max(0, index));
  for (const [each, link] of links.entries()) {
    link.ariaCurrent = each === current ? "step" : null;
    link.tabIndex = each === current ? 0 : -1;
  }

  // Only the list scrolls: the diagram has to stay where it is.
  const { offsetTop: top = 0, offsetHeight: height = 0 } = links[current] ?? {};
  list.scrollTop = Math.min(top - 40, Math.max(list.scrollTop, top + height + 40 - list.clientHeight));

  const version = moved ? `, on version ${steps[current]?.version}` : "";
  const caption = `Step ${current + 1} of ${steps.length}${version}: ${links[current]?.querySelector("[data-text]")?.textContent}`;
  part("caption").textContent = caption;
  slider.value = String(current + 1);
  slider.ariaValueText = caption;
  part("earlier").ariaDisabled = String(current === 0);
  part("later").ariaDisabled = String(current === last);
  void stage.show(steps.slice(0, current + 1));
}

function go(index: number): void {
  show(index);
  history.replaceState(null, "", `#step-${current + 1}`);
}

function showAddressed(): void {
  const addressed = links.findIndex((link) => `#${link.id}` === location.hash);
  show(addressed < 0 ? current : addressed);
}

for (const [index, link] of links.entries()) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    go(index);
  });
}

list.addEventListener("keydown", (event) => {
  const targets: Record<string, number> = { ArrowUp: current - 1, ArrowDown: current + 1, Home: 0, End: last };
  const target = targets[event.key];
  if (target !== undefined && !event.altKey && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    go(target);
    links[current]?.focus();
  }
});
part("earlier").addEventListener("click", () => go(current - 1));
part("later").addEventListener("click", () => go(current + 1));
slider.addEventListener("input", () => go(slider.valueAsNumber - 1));
addEventListener("hashchange", showAddressed);

part("stage").hidden = false;
showAddressed();

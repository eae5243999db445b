// While the page says that work is under way, brings the parts marked data-live up to date.
// A part that holds the focus or an open form is left alone.
const pause = 1000;
const longestPause = 30_000;

function isBusy(page: Document): boolean {
  return page.querySelector("[data-busy=true]") !== null;
}

function update(part: Element, fresh: Element | null): void {
  const inUse = part.contains(document.activeElement) || part.querySelector("details[open]") !== null;
  if (fresh && !inUse && !fresh.isEqualNode(part)) {
    part.replaceWith(document.importNode(fresh, true));
  }
}

async function refresh(wait: number): Promise<void> {
  const response = await fetch(location.href).catch(() => undefined);
  if (!response?.ok) {
    setTimeout(() => void refresh(Math.min(wait * 2, longestPause)), wait);
    return;
  }

  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  document.querySelectorAll("[data-live]").forEach((part) => update(part, page.getElementById(part.id)));
  if (isBusy(page)) {
    setTimeout(() => void refresh(pause), pause);
  }
}

if (isBusy(document)) {
  setTimeout(() => void refresh(pause), pause);
}

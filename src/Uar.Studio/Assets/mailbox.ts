// Keeps the demo's mailbox, its clock page and its guide current as mail arrives.

const pause = 1000;

async function read(url: URL | string): Promise<string> {
  const answer = await fetch(url);
  if (!answer.ok) {
    throw new Error(`The mailbox answered ${answer.status}.`);
  }

  return answer.text();
}

async function refresh(): Promise<void> {
  const question = new URL(location.href);
  question.searchParams.set("handler", "Newest");
  if ((await read(question)) === document.querySelector<HTMLElement>("[data-newest]")?.dataset["newest"]) {
    return;
  }

  const fresh = new DOMParser().parseFromString(await read(location.href), "text/html");
  for (const part of fresh.querySelectorAll("[data-live]")) {
    const shown = document.getElementById(part.id);
    const focused = shown?.contains(document.activeElement) ? document.activeElement?.getAttribute("href") : null;
    shown?.replaceWith(part);
    [...part.querySelectorAll("a")].find((link) => focused && link.getAttribute("href") === focused)?.focus();
  }
}

async function watch(): Promise<void> {
  if (!document.hidden) {
    // The demo may be restarting; the next round tries again.
    await refresh().catch(() => undefined);
  }

  setTimeout(watch, pause);
}

setTimeout(watch, pause / 2);

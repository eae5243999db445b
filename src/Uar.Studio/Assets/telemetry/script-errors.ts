// Reports this page's script errors, each once. The server takes tokens out of message and stack.

const mostReports = 5;
const reported = new Set<string>();

const cut = (text: string, longest: number) => text.replace(/[^\P{Cc}\n]/gu, " ").slice(0, longest);

function report(error: unknown, fallback: string, place = ""): void {
  const message = cut(error instanceof Error ? `${error.name}: ${error.message}` : fallback, 500);
  if (reported.size >= mostReports || reported.has(message)) {
    return;
  }

  reported.add(message);
  const stack = cut((error instanceof Error && error.stack) || place, 2000);
  fetch("/api/telemetry/script-errors", {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ message, stack, page: cut(location.pathname, 300) }),
    credentials: "omit",
    keepalive: true,
  }).catch(() => undefined);
}

export function reportScriptErrors(): void {
  addEventListener("error", (event) => report(event.error, event.message, event.filename && `${event.filename}:${event.lineno}:${event.colno}`));
  addEventListener("unhandledrejection", ({ reason }) =>
    report(reason, `Unhandled rejection: ${typeof reason === "string" ? reason : typeof reason}`),
  );
}

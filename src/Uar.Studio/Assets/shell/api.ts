// Calls Uar's own API from a page.

export interface Finding { rule: string; element: string; message: string; path: string[]; flows: string[] }

interface Problem { detail?: string; findings?: Finding[]; line?: number; column?: number }

export class Refusal extends Error {
  constructor(readonly status: number, readonly problem: Problem) {
    super(status === 401 ? "Your session has ended. Sign in again in another tab." : problem.detail ?? `The server answered ${status}.`);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

let csrfToken: string | undefined;

async function send(method: string, path: string, body?: string | Blob | object): Promise<Response> {
  const isFile = typeof body === "string" || body instanceof Blob;
  const headers: Record<string, string> = body ? { "content-type": isFile ? "application/xml" : "application/json" } : {};
  if (method !== "GET") {
    headers["x-csrf-token"] = csrfToken ??= (await call<{ csrfToken: string }>("GET", "/csrf-token")).csrfToken;
  }

  return fetch(`/api${path}`, { method, headers, body: isFile ? body : JSON.stringify(body) }).catch(() => {
    throw new Refusal(0, { detail: "The server cannot be reached." });
  });
}

export async function call<T>(method: string, path: string, body?: string | Blob | object): Promise<T> {
  let response = await send(method, path, body);
  if (response.status === 403 && method !== "GET") {
    // Retry with a fresh CSRF token: it belongs to a session, and the person may have signed in again.
    csrfToken = undefined;
    response = await send(method, path, body);
  }

  if (!response.ok) {
    throw new Refusal(response.status, await response.json().catch(() => ({})));
  }

  return response.json();
}

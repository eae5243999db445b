// Takes one request through a running demo, which needs the workflows, mail templates and assets that an install must bring.
import assert from "node:assert/strict";
import { setTimeout as pause } from "node:timers/promises";

const [site, password] = process.argv.slice(2);
const email = "ada@example.edu";
const headers = { "content-type": "application/json" };

async function call(path, body) {
  const answer = await fetch(new URL(path, site), body ? { method: "POST", headers, body: JSON.stringify(body) } : { headers });
  const text = await answer.text();
  // An asset that was left out can still answer 200, with nothing in it.
  assert(answer.ok && text.length > 0, `${path} answered ${answer.status}: ${text}`);
  const cookies = answer.headers.getSetCookie().map((cookie) => cookie.split(";")[0]);
  headers.cookie = [headers.cookie, ...cookies].filter(Boolean).join("; ");
  return text;
}

const json = async (path, body) => JSON.parse(await call(path, body));

async function mailedToken(link) {
  for (let tries = 0; tries < 240; tries++) {
    const mail = (await json(`/api/demo/mail?to=${email}`)).items.find(({ text }) => text.includes(link));
    if (mail) return mail.text.match(/token=([\w-]+)/)[1];
    await pause(250);
  }
  return assert.fail(`No mail with ${link} came.`);
}

const { requestId } = await json("/api/forms/internal", { name: "Ada Lovelace", email });
await call(`/api/verify/confirm?token=${await mailedToken("/verify/")}`, {});
await call("/api/auth/login", { username: "director", password });
headers["x-csrf-token"] = (await json("/api/csrf-token")).csrfToken;
const [task] = (await json(`/api/tasks?requestId=${requestId}`)).items;
await call(`/api/tasks/${task.id}/decision`, { outcome: "approved" });
const token = await mailedToken("/account/activate");

delete headers.cookie;
await call("/api/account/activate", { token, username: "ada", newPassword: "Analytical-Engine-1843" });
await call("/api/auth/login", { username: "ada", password: "Analytical-Engine-1843" });
assert.equal((await json("/api/grants")).items[0].resource, "campus-lab");

delete headers.cookie;
await call("/api/auth/login", { username: "admin", password });
const assets = new Set();
for (const page of ["/", "/api-reference", "/admin", "/admin/workflows/internal/design"]) {
  for (const [, asset] of (await call(page)).matchAll(/(?:src|href)="(\/[^"]+\.(?:js|css|svg))[?"]/g)) assets.add(asset);
}
assert([...assets].some((asset) => asset.includes("designer")), "The designer's page names no script of its own.");
await Promise.all([...assets].map((asset) => call(asset)));
console.log(`A request was approved, its account signed in, and ${assets.size} assets are there.`);

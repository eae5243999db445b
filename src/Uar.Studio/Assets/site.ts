// Progressive enhancements: every page works without this script.
import { dismissBannersInPlace } from "./shell/banners";
import { offerThemeSwitch } from "./shell/theme";
import { reportScriptErrors } from "./telemetry/script-errors";

reportScriptErrors();
dismissBannersInPlace();
offerThemeSwitch();

// This page is the response to a POST. Replacing its history entry makes Reload and Back use GET, instead of asking to post again.
if (document.body.dataset.posted === "true") {
  history.replaceState(null, "", location.href);
}

/** A submitted form can be submitted again after this long, in case the response was a download or never came. */
const longestWait = 20_000;

function release(form: Element): void {
  form.removeAttribute("aria-busy");
  form.querySelector(".is-busy")?.classList.remove("is-busy");
}

// Prevents double submission. The button is not disabled, because that would drop its value from the post and take away the focus.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || form.getAttribute("method") !== "post") {
    return;
  }

  // A download leaves the page where it is, and its other buttons must go on working.
  if (event.submitter?.hasAttribute("data-downloads")) {
    return;
  }

  if (form.hasAttribute("aria-busy")) {
    event.preventDefault();
    return;
  }

  form.setAttribute("aria-busy", "true");
  event.submitter?.classList.add("is-busy");
  setTimeout(() => release(form), longestWait);
});

addEventListener("pageshow", (event) => {
  if (event.persisted) {
    document.querySelectorAll("form[aria-busy]").forEach(release);
  }
});

for (const toggle of document.querySelectorAll<HTMLElement>("[data-reveals-passwords]")) {
  const inputs = toggle.closest("form")?.querySelectorAll<HTMLInputElement>("input[type=password]") ?? [];
  const box = toggle.querySelector("input");
  toggle.hidden = false;
  box?.addEventListener("change", () => inputs.forEach((input) => (input.type = box.checked ? "text" : "password")));
}

for (const button of document.querySelectorAll<HTMLButtonElement>("[data-ticks-all]")) {
  const boxes = [...(button.form?.querySelectorAll<HTMLInputElement>("input[type=checkbox]") ?? [])];
  const allTicked = () => boxes.every((box) => box.checked);
  const relabel = () => (button.textContent = allTicked() ? "Select none" : "Select all");
  button.hidden = false;
  button.form?.addEventListener("change", relabel);
  button.addEventListener("click", () => {
    const tick = !allTicked();
    boxes.forEach((box) => (box.checked = tick));
    relabel();
  });
}

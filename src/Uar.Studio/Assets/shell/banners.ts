/** Dismisses a banner without loading the page again, which would lose what is typed in it. */
export function dismissBannersInPlace(): void {
  for (const form of document.querySelectorAll<HTMLFormElement>(".banner form")) {
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const body = new FormData(form);
      form.closest(".banner")?.remove();
      document.querySelector<HTMLElement>(".banner button, .brand")?.focus();

      // If this fails, the banner merely shows again on the next page.
      fetch(form.action, { method: "POST", body, redirect: "manual", keepalive: true }).catch(() => undefined);
    });
  }
}

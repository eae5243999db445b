/** The theme switch overrides the system's light or dark mode. The choice goes in a cookie, so that the server can apply it. */
export function offerThemeSwitch(): void {
  const button = document.querySelector<HTMLButtonElement>("[data-switches-theme]");
  if (!button) {
    return;
  }

  const root = document.documentElement;
  const other = () => ((root.dataset.theme ?? system()) === "dark" ? "light" : "dark");
  const relabel = () => (button.textContent = other() === "dark" ? "Dark mode" : "Light mode");
  button.addEventListener("click", () => {
    const chosen = other();
    const year = 365 * 24 * 60 * 60;
    root.dataset.theme = chosen;
    document.cookie = `theme=${chosen}; path=/; samesite=lax; max-age=${chosen === system() ? 0 : year}`;
    relabel();
  });
  relabel();
  button.hidden = false;
}

function system(): string {
  return matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
}

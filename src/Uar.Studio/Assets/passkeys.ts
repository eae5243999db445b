// Registers passkeys and authenticates with them. A data-passkey attribute names each button's action.
import { call, messageOf } from "./shell/api";

/** A passkey works at only one host name. On a local demo, that differs from the address printed at start-up. */
function requireHost(host: string | undefined): void {
  if (host !== location.hostname) {
    throw new Error(`Passkeys work at ${location.protocol}//${host}${location.port ? `:${location.port}` : ""}. Open the site there.`);
  }
}

async function show(): Promise<{ home: string | null }> {
  const options = await call<PublicKeyCredentialRequestOptionsJSON>("POST", "/auth/passkey/options");
  requireHost(options.rpId);
  const credential = await navigator.credentials.get({ publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(options) });
  return call("POST", "/auth/passkey", { credential });
}

const actions: Record<string, (box: HTMLElement) => Promise<string>> = {
  async add() {
    const options = await call<PublicKeyCredentialCreationOptionsJSON>("POST", "/profile/passkeys/options");
    requireHost(options.rp.id);
    const credential = await navigator.credentials.create({ publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(options) });
    await call("POST", "/profile/passkeys", { credential, name: document.querySelector<HTMLInputElement>("[name=passkeyName]")?.value });
    location.reload();
    return "The passkey is added.";
  },
  async show() {
    await show();
    location.reload();
    return "Confirmed.";
  },
  async "sign-in"(box) {
    const { home } = await show();
    location.assign(box.closest<HTMLElement>("[data-destination]")?.dataset.destination || (home ?? "/"));
    return "You are signed in.";
  },
  // No reload here, so that what was typed into the page is kept.
  async approve() {
    await show();
    return "Confirmed. You can approve for the next ten minutes.";
  },
};

function explain(error: unknown): string {
  const name = error instanceof DOMException ? error.name : "";
  return name === "NotAllowedError" ? "No passkey was used. It was cancelled, or this device has none for this site."
    : name === "InvalidStateError" ? "This device has a passkey for you already."
    : messageOf(error);
}

for (const box of document.querySelectorAll<HTMLElement>("[data-passkey]")) {
  const [button, status] = [box.querySelector("button"), box.querySelector("[role=status]")];
  const action = actions[box.dataset.passkey ?? ""];
  if (!button || !status || !action) {
    continue;
  }

  button.addEventListener("click", () => {
    const isSupported = "PublicKeyCredential" in window && "parseRequestOptionsFromJSON" in PublicKeyCredential;
    status.textContent = isSupported ? "Follow your browser's prompt." : "This browser cannot use passkeys here. Try a newer one.";
    if (isSupported) {
      void action(box).catch(explain).then((outcome) => (status.textContent = outcome));
    }
  });
}

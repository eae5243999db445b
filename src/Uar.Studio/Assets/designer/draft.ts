import { button, download, part, tell } from "./controls";
import { call, messageOf, Refusal } from "../shell/api";
import type { Standing, StoredDraft } from "./server";

const pauseBeforeSaving = 600;
const pauseBeforeRetrying = 5000;

interface Unsaved { xml: string; revision: number; basedOn: number }

export interface DraftView {
  show(xml: string): Promise<void>;
  xml(): Promise<string>;
  check(xml: string): void;
}

/** Saves the canvas to the server's draft. Changes that the server has not accepted yet are kept in localStorage. */
export class Draft {
  private standing: Standing = { revision: 0, basedOn: 0, latest: 0 };
  private unsaved?: Promise<string>;
  private theirs?: StoredDraft;
  private saving: Promise<void> = Promise.resolve();
  private timer = 0;

  /** The XML that this tab last wrote to or read from localStorage. Other tabs can overwrite the same entry. */
  private kept?: string;
  private readonly path: string;
  private readonly slot: string;

  constructor(private readonly key: string, username: string, private readonly editable: boolean, private readonly view: DraftView) {
    this.path = `/workflows/${encodeURIComponent(key)}/draft`;
    this.slot = `uar-draft ${username} ${key}`;
    addEventListener("beforeunload", (event) => {
      if (this.unsaved && !this.isKept) {
        event.preventDefault();
      }
    });
  }

  get exists(): boolean { return this.standing.revision > 0; }
  get isPublished(): boolean { return this.standing.latest > 0; }
  private get isKept(): boolean { return this.kept !== undefined && this.kept === this.recall()?.xml; }

  async open(): Promise<void> {
    const stored = await call<StoredDraft>("GET", this.path);
    const kept = this.editable ? this.recall() : undefined;
    this.kept = kept?.xml;
    if (!kept || kept.xml === stored.xml) {
      return this.adopt(stored);
    }

    this.standing = { revision: kept.revision, basedOn: kept.basedOn, latest: stored.latest };
    await this.view.show(kept.xml);
    tell("notice", "Changes that had not been saved when you left are back.", "good");
    this.changed();
  }

  changed(): void {
    const unsaved = (this.unsaved = this.view.xml());
    void unsaved.then((xml) => this.keep(xml));
    this.report(this.theirs ? "Not saved" : "Saving…");
    this.saveIn(pauseBeforeSaving);
  }

  /** Saves at once. Returns false if the server still lacks changes from the canvas. */
  async save(): Promise<boolean> {
    clearTimeout(this.timer);
    await (this.saving = this.saving.then(() => this.send()));
    return !this.unsaved;
  }

  /** Saves before publishing. Returns false, and focuses the reason, if saving failed or a newer version has been published. */
  async settle(): Promise<boolean> {
    const settled = (await this.save()) && this.standing.latest <= this.standing.basedOn;
    if (!settled) {
      (part("conflict").querySelector("button") ?? part("saved")).focus();
    }

    return settled;
  }

  async publish(note: string): Promise<number> {
    const { version } = await this.guard(call<{ version: number }>("POST", `${this.path}/publish`, { revision: this.standing.revision, note }));
    this.stand({ revision: 0, basedOn: version, latest: version });
    return version;
  }

  async discard(): Promise<void> {
    await this.save();
    if (this.exists) {
      await this.guard(call("DELETE", `${this.path}?revision=${this.standing.revision}`));
    }

    this.forget();
    if (this.isPublished) {
      await this.open();
    } else {
      location.assign("/admin/workflows");
    }
  }

  private saveIn(pause: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.save(), pause);
  }

  private async send(): Promise<void> {
    const sent = this.unsaved;
    if (!sent) {
      return;
    }

    try {
      const xml = await sent;
      this.view.check(xml);
      if (this.theirs) {
        return;
      }

      const { revision, basedOn } = this.standing;
      const standing = await this.guard(call<Standing>("PUT", `${this.path}?revision=${revision}&basedOn=${basedOn}`, xml));
      if (sent === this.unsaved) {
        this.forget();
      }

      this.stand(standing);
      void this.unsaved?.then((newer) => this.keep(newer));
    } catch (error) {
      this.report(this.theirs ? "Not saved" : `Not saved. ${messageOf(error)}`, "bad");
      if (!this.theirs && error instanceof Refusal && ![400, 413].includes(error.status)) {
        this.saveIn(pauseBeforeRetrying);
      }
    }
  }

  /** Awaits a change. On a 409, loads the other editor's draft and offers ways to resolve the conflict. */
  private async guard<T>(change: Promise<T>): Promise<T> {
    try {
      return await change;
    } catch (error) {
      if (error instanceof Refusal && error.status === 409) {
        const stored = await call<StoredDraft>("GET", this.path).catch(async (missing: unknown) => {
          if (missing instanceof Refusal && missing.status === 404) {
            return { xml: await this.view.xml(), revision: 0, basedOn: 0, latest: 0, editedBy: null };
          }

          throw missing;
        });
        if (stored.revision === this.standing.revision) {
          this.stand(stored);
        } else {
          this.showConflict(stored);
        }
      }

      throw error;
    }
  }

  private showConflict(theirs: StoredDraft): void {
    this.theirs = theirs;
    void (this.unsaved ??= this.view.xml()).then((xml) => this.keep(xml));
    this.report("Not saved", "bad");
    const published = theirs.revision === 0 && theirs.latest > this.standing.basedOn;
    const what = theirs.revision > 0
      ? `${theirs.editedBy} has changed this draft while you were editing it.`
      : published ? `${theirs.editedBy ?? "Uar"} has published version ${theirs.latest} meanwhile.` : "This draft was discarded meanwhile.";
    this.offer(
      `${what} Your changes are not saved yet. The one that you choose replaces the other.`,
      () => {
        this.resume({ ...theirs, basedOn: published ? theirs.latest : this.standing.basedOn });
        if (theirs.revision > 0) {
          this.offerReplaced("Your changes are now the draft.", theirs.xml);
        }
      },
      async () => {
        const mine = await this.view.xml();
        await this.adopt(await call<StoredDraft>("GET", this.path));
        this.offerReplaced("Your changes were set aside.", mine);
      },
      () => download(`${this.key}-theirs.bpmn`, theirs.xml));
  }

  private showNewerVersion(): void {
    const { latest } = this.standing;
    this.offer(
      `Version ${latest} was published after this draft began. Publishing the draft would undo what that version changed.`,
      () => this.resume({ ...this.standing, basedOn: latest }),
      async () => {
        const mine = await this.view.xml();
        await this.discard();
        this.offerReplaced("The draft was discarded.", mine);
      },
      () => location.assign(`/api/workflows/${encodeURIComponent(this.key)}/versions/${latest}`));
  }

  private offer(text: string, keepMine: () => void, takeTheirs: () => Promise<void>, downloadTheirs: () => void): void {
    tell(
      "conflict", text, "wait",
      button("Keep mine", keepMine),
      button("Take theirs", () => takeTheirs().catch((error: unknown) => tell("notice", messageOf(error), "bad"))),
      button("Download mine", async () => download(`${this.key}-mine.bpmn`, await this.view.xml())),
      button("Download theirs", downloadTheirs));
  }

  private offerReplaced(text: string, xml: string): void {
    tell("notice", text, "good", button("Download the replaced draft", () => download(`${this.key}-replaced.bpmn`, xml)));
  }

  private resume(standing: Standing): void {
    this.theirs = undefined;
    this.stand(standing);
    this.changed();
  }

  private async adopt(stored: StoredDraft): Promise<void> {
    this.theirs = undefined;
    this.forget();
    await this.view.show(stored.xml);
    this.stand(stored);
    this.view.check(stored.xml);
  }

  private stand({ revision, basedOn, latest }: Standing): void {
    this.standing = { revision, basedOn, latest };
    this.report(this.unsaved ? "Saving…" : !this.exists ? `Version ${latest}, as published` : this.editable ? "Draft saved" : "Draft");
    if (this.editable) {
      part("discard").hidden = !this.exists;
    }

    if (this.editable && latest > basedOn) {
      this.showNewerVersion();
    } else {
      tell("conflict");
    }
  }

  private report(text: string, tone = ""): void {
    Object.assign(part("saved"), { textContent: text, className: tone });
  }

  private keep(xml: string): void {
    this.kept = xml;
    try {
      localStorage.setItem(this.slot, JSON.stringify({ xml, ...this.standing }));
    } catch {
      // localStorage is full or disabled. The page then asks for confirmation before it is left.
    }
  }

  private recall(): Unsaved | undefined {
    try {
      return JSON.parse(localStorage.getItem(this.slot) ?? "null") ?? undefined;
    } catch {
      return undefined;
    }
  }

  private forget(): void {
    this.unsaved = undefined;
    if (this.isKept) {
      localStorage.removeItem(this.slot);
    }
  }
}

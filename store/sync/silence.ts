const MOST_SPELLS = 5;

/** Aborts its signal once a command has printed nothing for too long. */
export class SilenceTimer {
  readonly #controller = new AbortController();
  readonly #timer: NodeJS.Timeout;
  #spells = 0;

  constructor(
    private readonly spellSeconds: number,
    private readonly isWorthWaiting?: () => Promise<boolean>,
  ) {
    this.#timer = setTimeout(() => void this.#endSpell(), spellSeconds * 1000);
  }

  get signal() {
    return this.#controller.signal;
  }

  /** How long the present silence has lasted. */
  get seconds() {
    return this.#spells * this.spellSeconds;
  }

  get mostSeconds() {
    return this.spellSeconds * (this.isWorthWaiting ? MOST_SPELLS : 1);
  }

  reset() {
    this.#spells = 0;
    this.#timer.refresh();
  }

  stop() {
    clearTimeout(this.#timer);
  }

  async #endSpell() {
    this.#spells++;
    const goesOn = this.#spells < MOST_SPELLS && (await this.isWorthWaiting?.().catch(() => false));
    // The command may have spoken while that was found out.
    if (goesOn || this.#spells === 0) this.#timer.refresh();
    else this.#controller.abort();
  }
}

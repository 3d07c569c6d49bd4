/** The line of prompts that leads to the present, for agents that can take turns back. */
export class PromptTrail {
  readonly #prompts: string[] = [];
  #hasRewound = false;

  /** Returns what the prompt `follows`, if it starts a branch. */
  add(id: string) {
    const follows = this.#hasRewound ? (this.#prompts.at(-1) ?? null) : undefined;
    this.#hasRewound = false;
    this.#prompts.push(id);
    return follows;
  }

  rewindBy(turns: number) {
    if (turns > 0) this.#hasRewound = this.#prompts.splice(-turns).length > 0 || this.#hasRewound;
  }

  /** Takes back that prompt and all after it. */
  rewindTo(id: string) {
    if (this.#prompts.includes(id)) this.rewindBy(this.#prompts.length - this.#prompts.indexOf(id));
  }
}

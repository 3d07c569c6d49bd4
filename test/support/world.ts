import { expect, onTestFinished } from 'vitest';
import { PROGRAM, Scratch } from './scratch.js';
import { canRunWarm, runWarm } from './warm/client.js';

export { PROGRAM, writeFile } from './scratch.js';

export const jsonLines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

/** A scratch home that ends with the test. */
export class World extends Scratch {
  /** Outside a test, as in `beforeAll`, pass `{ lasting: true }` and call `close`. */
  constructor({ lasting = false } = {}) {
    super();
    if (!lasting) onTestFinished(() => this.close());
  }

  /** A command gets a process of its own where the test passes `cold`, as one must that asks how it died. */
  spawnSync(program, args, { cold, ...options }) {
    const [script, ...words] = args;
    return script === PROGRAM && !cold && canRunWarm(words, options.env)
      ? runWarm(words, options)
      : super.spawnSync(program, args, options);
  }

  expectSound(ledger = this.ledger) {
    expect(this.git(ledger, 'status', '--porcelain')).toBe('');
    expect(this.exec('git', ['fsck', '--no-dangling', '--no-progress'], { cwd: ledger }).stdout).toBe('');
  }
}

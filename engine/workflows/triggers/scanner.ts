import type { Ledger } from '../../../store/ledger/ledger.js';
import { type Cursor, cursors } from '../../../store/records/runs/engine-files.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import { finders } from './index.js';
import type { Finder, Room, Scan } from './trigger.js';

/** What one pass scans, for every workflow. */
export type ScanRange = Pick<Scan, 'tip' | 'ask' | 'from' | 'until'>;

/** Finds what the ledger holds for a workflow to do. */
export class Scanner {
  // A cursor moves only with a run, so this remembers how far beyond it there was nothing.
  readonly #emptyUntil = new Map<string, { cursor: string | undefined; until: string | undefined }>();

  constructor(private readonly ledger: Ledger) {}

  /** `cursor` is what to store if the causes are claimed. A finder that fails stops no other. */
  async scan(workflow: Workflow, { tip, ask, from, until }: ScanRange, room: Room) {
    const stored: Cursor = (await cursors.read(tip, workflow.id)) ?? {};
    const failures: unknown[] = [];
    const findings = finders.map(async (finder) => {
      const position = stored[finder.cursor];
      const cursor = typeof position === 'string' ? position : undefined;
      const scan: Scan = { ledger: this.ledger, tip, workflow, cursor, ask, from, until, room };
      try {
        return await (finder.follows === 'commits'
          ? this.#findInNewCommits(finder, scan)
          : finder.find(scan));
      } catch (error) {
        failures.push(error);
        return [];
      }
    });
    const found = await Promise.all(findings);
    const cursor = { ...stored };
    for (const [at, finder] of finders.entries()) {
      if (found[at]?.length)
        cursor[finder.cursor] = finder.follows === 'time' ? new Date(until).toISOString() : tip.commit;
    }
    return { found: found.flat(), cursor, failures };
  }

  async #findInNewCommits(finder: Finder, scan: Scan) {
    const { workflow, cursor, tip } = scan;
    const key = `${finder.cursor} ${workflow.id}`;
    const empty = this.#emptyUntil.get(key);
    const since = empty && empty.cursor === cursor ? empty.until : cursor;
    if (since === tip.commit) return [];
    const found = await finder.find({ ...scan, cursor: since });
    if (found.length === 0) this.#emptyUntil.set(key, { cursor, until: tip.commit });
    return found;
  }
}

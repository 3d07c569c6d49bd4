import type { Snapshot } from '../../../store/git/snapshot.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { type Cursor, cursors } from '../../../store/records/runs/engine-files.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import type { Found, Scan } from './history.js';
import { findPush } from './push.js';
import { findRequests, type Room } from './requests.js';
import { findSessions } from './sessions.js';
import { findTicks } from './timers.js';

export interface Look {
  tip: Snapshot;
  ask: Scan['ask'];
  /** Ticks count after `from`, and up to `until`. */
  from: number;
  until: number;
}

/** Finds what the ledger holds for a workflow to do. */
export class Scanner {
  // A cursor moves only with a run, so this remembers how far beyond it there was nothing.
  readonly #quiet = new Map<string, { cursor: string | undefined; until: string | undefined }>();

  constructor(private readonly ledger: Ledger) {}

  /** `cursor` is what to store if the causes are claimed. One kind that cannot be looked for stops no other. */
  async scan(workflow: Workflow, { tip, ask, from, until }: Look, room: Room) {
    const stored: Cursor = (await cursors.read(tip, workflow.id)) ?? {};
    const scan: Scan = { ledger: this.ledger, tip, workflow, cursor: stored, ask };
    const failures: unknown[] = [];
    const orNone = (finding: Promise<Found[]>) =>
      finding.catch((error): Found[] => {
        failures.push(error);
        return [];
      });
    const [pushes, requests, sessions, ticks] = await Promise.all([
      orNone(this.#beyondQuiet(scan, 'pushes', findPush)),
      orNone(findRequests(scan, room)),
      orNone(this.#beyondQuiet(scan, 'sessions', findSessions)),
      orNone(findTicks(scan, from, until)),
    ]);
    const cursor: Cursor = {
      ...stored,
      ...(pushes.length > 0 && { pushes: tip.commit }),
      ...(requests.length > 0 && { requests: tip.commit }),
      ...(sessions.length > 0 && { sessions: tip.commit }),
      ...(ticks.length > 0 && { timers: new Date(until).toISOString() }),
    };
    return { found: [...pushes, ...requests, ...sessions, ...ticks], cursor, failures };
  }

  async #beyondQuiet(scan: Scan, kind: 'pushes' | 'sessions', find: (scan: Scan) => Promise<Found[]>) {
    const { workflow, cursor, tip } = scan;
    const key = `${kind} ${workflow.id}`;
    const quiet = this.#quiet.get(key);
    const since = quiet && quiet.cursor === cursor[kind] ? quiet.until : cursor[kind];
    if (since === tip.commit) return [];
    const found = await find({ ...scan, cursor: { ...cursor, [kind]: since } });
    if (found.length === 0) this.#quiet.set(key, { cursor: cursor[kind], until: tip.commit });
    return found;
  }
}

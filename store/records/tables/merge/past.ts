// An edit by hand leaves no time in the file, so its commit has to say when it was made.
import { isDeepStrictEqual } from 'node:util';
import { Snapshot } from '../../../git/snapshot.js';
import { readExisting } from '../../../git/trees.js';
import { committedFiles, readOutline } from '../files.js';
import { tableFolder } from '../layout.js';
import { InvalidTableError } from '../problems.js';
import { RowFinder } from '../row-finder.js';
import type { DraftRow, Row } from '../rows.js';
import type { Schema } from '../schema.js';
import { storedCell } from '../stored-cell.js';

interface PastVersion {
  after: Snapshot;
  before: Snapshot | undefined;
  /** Sync keeps the author's time when it replays a commit, and the committer's only ever grows. */
  authored: number;
  committed: number;
  touchesTable: boolean;
}

/** When a cell was last written by Daybook. */
export const stampOf = (row: DraftRow | undefined, key: string) =>
  (row?._written && Object.hasOwn(row._written, key) ? row._written[key] : undefined) ?? row?.created_at;

export const timeOf = (stamp: string | undefined) => Date.parse(stamp ?? '') || 0;

/** The history of a table on one side, read only as far back as a question needs. */
export class Past {
  readonly #steps: PastVersion[] = [];
  readonly #rows: RowFinder;

  constructor(
    private readonly tip: Snapshot,
    private readonly slug: string,
  ) {
    this.#rows = new RowFinder(slug);
  }

  /** When the cell got its value. Edits by hand before `since` are not looked for. */
  async cellTime(row: Row, { id, name }: { id: string; name: string }, since: number): Promise<number> {
    const stamped = timeOf(stampOf(row, id));
    const change = await this.#lastChange(Math.max(stamped, since), async (snapshot) => {
      const found = await this.#rows.withId(snapshot, row.id);
      return {
        value: found && (storedCell(found, id) ?? storedCell(found, name)),
        stamp: stampOf(found, id),
      };
    });
    if (change && change.before?.stamp === change.after.stamp) return Math.max(change.time, stamped);
    return stamped || (change?.time ?? timeOf(this.tip.time));
  }

  /** When this part of the schema last changed; 0 if that was before `since`. */
  async schemaTime(partOf: (schema: Schema) => unknown, since = 0): Promise<number> {
    const change = await this.#lastChange(since, async (snapshot) => {
      try {
        return partOf((await readOutline(this.slug, await committedFiles(snapshot, this.slug))).schema);
      } catch (error) {
        if (error instanceof InvalidTableError) return undefined;
        throw error;
      }
    });
    return change?.time ?? 0;
  }

  async #lastChange<T>(since: number, probe: (snapshot: Snapshot) => Promise<T>) {
    const after = await probe(this.tip);
    for (let at = 0; ; at++) {
      const step = (this.#steps[at] ??= await this.#stepTo(this.#steps[at - 1]?.before ?? this.tip));
      // Git keeps whole seconds.
      if (step.committed + 1000 <= since) return undefined;
      if (step.touchesTable) {
        const before = step.before && (await probe(step.before));
        if (!isDeepStrictEqual(before, after)) return { before, after, time: step.authored };
      }
      if (!step.before) return undefined;
    }
  }

  async #stepTo(after: Snapshot): Promise<PastVersion> {
    const header =
      (await readExisting(after.objects, after.commit ?? '')).toString().split('\n\n', 1)[0] ?? '';
    const parent = /^parent (\w+)$/m.exec(header)?.[1];
    const before = parent ? await Snapshot.at(after.objects, parent) : undefined;
    const [was, now] = await Promise.all([
      before?.entry(tableFolder(this.slug)),
      after.entry(tableFolder(this.slug)),
    ]);
    const authored = Number(/^author .* (\d+) [-+]\d+$/m.exec(header)?.[1] ?? 0) * 1000;
    return { after, before, authored, committed: timeOf(after.time), touchesTable: was?.id !== now?.id };
  }
}

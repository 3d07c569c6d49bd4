import { isObject } from '../../base/json.js';
import { parseExactly } from '../../base/text/exact-json.js';
import type { Snapshot } from '../../git/snapshot.js';
import { committedFiles, readText, type TableFile } from './files.js';
import { isRowFile, pageOfFile, pageOfId } from './layout.js';
import type { DraftRow } from './rows.js';

const MOST_FILES_KEPT = 64;

/** Finds one row in any version of a table as it is stored there, however damaged the rest may be. */
export class RowFinder {
  readonly #lines = new Map<string, string[]>();

  constructor(private readonly slug: string) {}

  async withId(snapshot: Snapshot, id: number): Promise<DraftRow | undefined> {
    const mentionsId = new RegExp(`"id"\\s*:\\s*${id}\\b`);
    for (const [name, file] of await committedFiles(snapshot, this.slug)) {
      if (!isRowFile(name) || (pageOfFile(name) ?? pageOfId(id)) !== pageOfId(id)) continue;
      for (const line of await this.#linesOf(file)) {
        const row = mentionsId.test(line) ? parseExactly(line) : undefined;
        if (isObject(row) && row.id === id) return row;
      }
    }
    return undefined;
  }

  async #linesOf(file: TableFile) {
    const lines = this.#lines.get(file.id) ?? (await readText(file)).split(/\r\n?|\n/);
    if (this.#lines.size >= MOST_FILES_KEPT) this.#lines.clear();
    this.#lines.set(file.id, lines);
    return lines;
  }
}

import type { Snapshot } from '../../git/snapshot.js';
import type { Ledger } from '../../ledger/ledger.js';
import { loadRedactor } from '../../ledger/redactor.js';
import { type Exposure } from '../../records/kind/exposures.js';
import type { RedactedKind } from '../../records/kind/kind.js';
import { groupWithin } from '../../records/kind/paths.js';
import { redactedKinds, unitsOf } from '../../records/kinds.js';

/** A unit, such as a session's folder, with what is exposed in it. */
export interface ExposedUnit {
  kind: RedactedKind;
  unit: string;
  exposures: Exposure[];
}

/** Reads every record that follows the rules. `here` may be a code repository, whose rules then cover its project's sessions. */
export async function scanLedger(ledger: Ledger, snapshot: Snapshot, here?: string) {
  await loadRedactor(ledger, here);
  const exposed: ExposedUnit[] = [];
  let fileCount = 0;
  for (const kind of redactedKinds) {
    const all = (await Promise.all(kind.paths.map((path) => snapshot.files(path)))).flat();
    fileCount += all.length;
    for (const [unit, files] of groupWithin(unitsOf(all), all)) {
      const exposures = await kind.scan(
        { snapshot, unit, files: files.map(({ path }) => path) },
        ledger,
        here,
      );
      if (exposures.length > 0) exposed.push({ kind, unit, exposures });
    }
  }
  return { files: fileCount, exposed };
}

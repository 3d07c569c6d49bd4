import { DaybookError } from '../../base/errors.js';
import { plural } from '../../base/text/format.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import type { Ledger } from '../../ledger/ledger.js';
import { RULE_FILE } from '../../ledger/redactor.js';
import type { Exposure } from '../../records/kind/exposures.js';
import { literalWarnings } from './literals.js';
import { scanLedger } from './scan.js';

/** Exposures by file, each file with its first line and the rules that match in it. */
export function byFile(exposures: readonly Exposure[]) {
  const files = new Map<string, { path: string; line: number | null; count: number; rules: Set<string> }>();
  for (const { path, line, rule } of exposures) {
    const file = files.get(path) ?? { path, line, count: 0, rules: new Set() };
    files.set(path, { ...file, count: file.count + 1, rules: file.rules.add(rule) });
  }
  return [...files.values()];
}

export async function verifyRedaction(snapshot: Snapshot, ledger: Ledger): Promise<Finding[]> {
  try {
    const { exposed } = await scanLedger(ledger, snapshot);
    const problems = byFile(exposed.flatMap(({ exposures }) => exposures)).map(
      ({ path, line, count, rules }): Finding => ({
        level: 'problem',
        path,
        line: line ?? undefined,
        message: `Today's rules would redact ${plural(count, 'match', 'matches')} here (${[...rules].join(', ')}).`,
        fix: 'Run `daybook redact apply`, and rotate any key that has been pushed.',
      }),
    );
    const warnings = (await literalWarnings(ledger)).map((message): Finding => ({
      level: 'warning',
      path: RULE_FILE,
      message,
      fix: 'A name that is no secret may stay.',
    }));
    return [...problems, ...warnings];
  } catch (error) {
    if (!(error instanceof DaybookError) || error.code !== 'broken-redaction-rule') throw error;
    const { file, line } = error.data as { file: string; line: number };
    return [{ level: 'problem', path: file, line, message: error.message, fix: error.fix }];
  }
}

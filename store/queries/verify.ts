import * as z from 'zod';
import { DaybookError } from '../errors.js';
import type { Finding } from '../ledger/findings.js';
import { checks } from '../verify/checks.js';
import { defineQuery } from './query.js';

export const verify = defineQuery({
  description: 'Checks every record in the ledger.',
  input: z.object({}),
  async run(ledger) {
    const snapshot = await ledger.head();
    const findings: Finding[][] = [];
    for (const check of checks) findings.push(await check(snapshot, ledger).catch(asFinding));
    const ofLevel = (wanted: Finding['level']) =>
      findings.flat().flatMap(({ level, ...finding }) => (level === wanted ? [finding] : []));
    const problems = ofLevel('problem');
    return { ok: problems.length === 0, problems, warnings: ofLevel('warning') };
  },
});

/** One check that cannot finish must not hide what the others find. */
function asFinding(error: unknown): Finding[] {
  if (!(error instanceof DaybookError)) throw error;
  const { file } = error.data ?? {};
  return [
    { level: 'problem', path: typeof file === 'string' ? file : '.', message: error.message, fix: error.fix },
  ];
}

import * as z from 'zod';
import { findingsIn } from '../health/verify/checks.js';
import type { Finding } from '../ledger/findings.js';
import { verifyPurgedText } from '../sync/purge/returned.js';
import { defineQuery } from './query.js';

export const verify = defineQuery({
  description: 'Checks every record in the ledger.',
  input: z.object({}),
  async run(ledger) {
    const findings = await findingsIn(await ledger.head(), ledger, [verifyPurgedText]);
    const ofLevel = (wanted: Finding['level']) =>
      findings.flatMap(({ level, ...finding }) => (level === wanted ? [finding] : []));
    const problems = ofLevel('problem');
    return { ok: problems.length === 0, problems, warnings: ofLevel('warning') };
  },
});

import { DaybookError } from '../../base/errors.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import type { Ledger } from '../../ledger/ledger.js';
import { kinds } from '../../records/kinds.js';
import { verifyRedaction } from '../secrets/verify.js';
import { verifyFiles, verifyRepository, verifySettings } from './ledger-checks.js';

const checks: ((snapshot: Snapshot, ledger: Ledger) => Promise<Finding[]>)[] = [
  verifyRepository,
  verifySettings,
  verifyFiles,
  ...kinds.flatMap(({ verify }) => verify ?? []),
  verifyRedaction,
];

/** `more` are checks of the clone as a whole, and not of one commit. */
export async function findingsIn(snapshot: Snapshot, ledger: Ledger, more: typeof checks = []) {
  const findings: Finding[][] = [];
  for (const check of [...checks, ...more]) findings.push(await check(snapshot, ledger).catch(asFinding));
  return findings.flat();
}

/** One check that cannot finish must not hide what the others find. */
function asFinding(error: unknown): Finding[] {
  if (!(error instanceof DaybookError)) throw error;
  const { file } = error.data ?? {};
  return [
    { level: 'problem', path: typeof file === 'string' ? file : '.', message: error.message, fix: error.fix },
  ];
}

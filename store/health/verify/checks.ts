import { DaybookError } from '../../base/errors.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import type { Ledger } from '../../ledger/ledger.js';
import { verifyPurges } from '../../ledger/purges.js';
import { verifyPolicy } from '../../records/access/policy.js';
import { verifyCheckpoints } from '../../records/checkpoints/checkpoint.js';
import { verifyConnectors } from '../../records/connectors/instance.js';
import { verifyConversations } from '../../records/conversations/conversation.js';
import { verifyRuns } from '../../records/runs/verify.js';
import { verifySecrets } from '../../records/secrets/verify.js';
import { verifySessions } from '../../records/sessions/verify.js';
import { verifyTables } from '../../records/tables/verify.js';
import { verifyTools } from '../../records/tools/manifest.js';
import { verifyWorkflows } from '../../records/workflows/verify.js';
import { verifyRedaction } from '../secrets/verify.js';
import { verifyFiles, verifyRepository, verifySettings } from './ledger-checks.js';
import { verifyPipelines } from './pipelines.js';

/** Each room's check of its own part of a commit. */
const checks: ((snapshot: Snapshot, ledger: Ledger) => Promise<Finding[]>)[] = [
  verifyRepository,
  verifySettings,
  verifyFiles,
  verifySessions,
  verifyCheckpoints,
  verifyWorkflows,
  verifySecrets,
  verifyRuns,
  verifyConversations,
  verifyConnectors,
  verifyTables,
  verifyPolicy,
  verifyTools,
  verifyPipelines,
  verifyPurges,
  verifyRedaction,
];

export async function findingsIn(snapshot: Snapshot, ledger: Ledger) {
  const findings: Finding[][] = [];
  for (const check of checks) findings.push(await check(snapshot, ledger).catch(asFinding));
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

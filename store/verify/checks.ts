import { verifyRedaction } from '../audit/verify.js';
import { verifyCheckpoints } from '../checkpoints/checkpoint.js';
import { DaybookError } from '../errors.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Finding } from '../ledger/findings.js';
import type { Ledger } from '../ledger/ledger.js';
import { verifyPurges } from '../ledger/purges.js';
import { verifyRuns } from '../runs/verify.js';
import { verifySecrets } from '../secrets/verify.js';
import { verifySessions } from '../sessions/verify.js';
import { verifyTables } from '../tables/verify.js';
import { verifyWorkflows } from '../workflows/verify.js';
import { verifyFiles, verifyRepository, verifySettings } from './ledger-checks.js';
import { verifyPipelines } from './pipelines.js';
import { verifyPolicy } from '../access/policy.js';
import { verifyTools } from '../tools/manifest.js';
import { verifyConversations } from '../agents/conversation.js';
import { verifyConnectors } from '../connectors/instance.js';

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

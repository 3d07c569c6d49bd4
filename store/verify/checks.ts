import { verifyRedaction } from '../audit/verify.js';
import { verifyCheckpoints } from '../checkpoints/checkpoint.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Finding } from '../ledger/findings.js';
import type { Ledger } from '../ledger/ledger.js';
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
export const checks: ((snapshot: Snapshot, ledger: Ledger) => Promise<Finding[]>)[] = [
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
  verifyRedaction,
];

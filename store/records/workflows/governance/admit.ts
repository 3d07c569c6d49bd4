import { DaybookError } from '../../../base/errors.js';
import type { Snapshot } from '../../../git/snapshot.js';
import type { Ledger } from '../../../ledger/ledger.js';
import type { Workflow } from '../workflow.js';
import { approvalOf, statePath } from './approval.js';
import { describeViolation, guardWorkflow, type Violation } from './guard.js';
import { machineSettingsFile, type Policy, readPolicy } from './settings.js';
import { signerOf } from './signature.js';

/**
 * Call it before starting a run: it throws unless the guard and this machine's governance let the
 * definition run. `snapshot` is where the approval is looked for. Returns the guard's warnings.
 */
export async function admitWorkflow(
  ledger: Ledger,
  snapshot: Snapshot,
  workflow: Workflow,
): Promise<string[]> {
  const policy = await readPolicy(ledger);
  if (policy.needsApproval) await requireSignedApproval(ledger, snapshot, workflow, policy);
  return applyGuard(snapshot, workflow, policy);
}

/** Throws in `block` mode, unless an approval of this very definition gives a reason to go ahead. */
export async function applyGuard(snapshot: Snapshot, workflow: Workflow, { guardMode, allowlists }: Policy) {
  if (guardMode === 'off') return [];
  const { ok, violations } = guardWorkflow(workflow, allowlists);
  if (ok || guardMode === 'warn') return violations.map(describeViolation);
  const { status, override_reason } = await approvalOf(snapshot, workflow);
  if (status === 'approved' && override_reason) return [];
  throw guardRefusal(workflow, violations);
}

export const guardRefusal = ({ id }: Workflow, violations: Violation[]) =>
  new DaybookError('guard-blocked', {
    message: `The guard blocks workflow "${id}":\n${violations.map(describeViolation).join('\n')}`,
    fix: `Change those nodes, or go ahead with \`daybook workflow approve ${id} --override "<reason>"\`.`,
    data: { violations },
  });

async function requireSignedApproval(ledger: Ledger, snapshot: Snapshot, workflow: Workflow, policy: Policy) {
  const approve = `Have somebody with a trusted key run \`daybook workflow approve ${workflow.id}\`, with commit.gpgsign on.`;
  const refusal = (reason: string, fix = approve) =>
    new DaybookError('not-approved', {
      message: `This machine runs only approved workflows, and "${workflow.id}" ${reason}.`,
      fix,
    });

  const { status } = await approvalOf(snapshot, workflow);
  if (status !== 'approved')
    throw refusal(status === 'stale' ? 'has changed since its approval' : 'has no approval');
  const signed = await signerOf(ledger, snapshot, statePath(workflow.id));
  if (!signed) {
    const fix = `In a shallow clone, run \`git fetch --unshallow\`. Otherwise: ${approve}`;
    throw refusal('has an approval that cannot be traced to one commit', fix);
  }
  const commit = signed.commit.slice(0, 12);
  if (signed.fingerprints.length === 0)
    throw refusal(`was approved in commit ${commit}, which has no valid signature`);
  if (!signed.fingerprints.some((fingerprint) => policy.trustedKeys.includes(fingerprint))) {
    throw refusal(
      `was approved in commit ${commit} with the key ${signed.fingerprints[0]}, which is not trusted here`,
      `${approve} Keys are trusted under trusted_keys in ${machineSettingsFile()}, or in DAYBOOK_TRUSTED_KEYS.`,
    );
  }
}

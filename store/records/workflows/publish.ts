import { isMap, isScalar } from 'yaml';
import { DaybookError } from '../../base/errors.js';
import { decodeText } from '../../base/text/decode.js';
import { YamlFile } from '../../base/text/yaml.js';
import { identityOf, readGitConfig, signsCommits } from '../../git/config.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Ledger } from '../../ledger/ledger.js';
import { transact } from '../../ledger/transaction.js';
import { DEFINITION_FILE, folderOf } from './folder.js';
import { applyGuard, guardRefusal } from './governance/admit.js';
import { readState, statePath } from './governance/approval.js';
import { guardWorkflow } from './governance/guard.js';
import { readPolicy } from './governance/settings.js';
import { savedWorkflow, workflowAt } from './load.js';
import { requireValid, type Workflow } from './workflow.js';

const uncommitted = (id: string) =>
  new DaybookError('uncommitted-workflow', {
    message: `Workflow "${id}" has changes that are not committed, and engines see only commits.`,
    fix: `Commit ${folderOf(id)} with git, then try again.`,
  });

/** What a person sees in the work tree must be what they enable or approve. */
async function requireCommitted(snapshot: Snapshot, { id, hash }: Workflow) {
  const committed = await workflowAt(snapshot, id);
  if (!committed?.definition || committed.hash !== hash) throw uncommitted(id);
}

/** Changes as little of the text as it can, so that comments and layout stay. */
function withEnabled(name: string, text: string, enabled: boolean) {
  const { document } = new YamlFile(name, text);
  const current: unknown = document.get('enabled', true);
  if (isScalar(current) && current.source && current.range) {
    return text.slice(0, current.range[0]) + String(enabled) + text.slice(current.range[1]);
  }
  if (!enabled) return text;
  if (!current && isMap(document.contents) && !document.contents.flow && /^triggers:/m.test(text)) {
    return text.replace(/^triggers:/m, 'enabled: true\n$&');
  }
  document.set('enabled', enabled);
  return document.toString({ lineWidth: 0 });
}

/** Even a broken workflow can be disabled. Returns the guard's warnings. */
export async function setEnabled(ledger: Ledger, id: string, enabled: boolean): Promise<string[]> {
  const saved = await savedWorkflow(ledger, id);
  const path = `${folderOf(id)}/${DEFINITION_FILE}` as const;
  const admit = async (snapshot: Snapshot, workflow: Workflow) => {
    await requireCommitted(snapshot, workflow);
    return applyGuard(snapshot, workflow, await readPolicy(ledger));
  };
  return transact(ledger, async (transaction) => {
    const warnings = enabled ? await admit(transaction.base, requireValid(saved)) : [];
    const committed = await transaction.base.read(path);
    if (!committed) throw uncommitted(id);
    transaction.writeVerbatim(path, withEnabled(path, await decodeText(committed), enabled));
    transaction.describe(`${enabled ? 'Enable' : 'Disable'} workflow ${id}`);
    return warnings;
  });
}

/** Records that the committed definition may run. `override` is the reason to pass over the guard. */
export async function approveWorkflow(ledger: Ledger, id: string, override?: string) {
  const workflow = requireValid(await savedWorkflow(ledger, id));
  const policy = await readPolicy(ledger);
  const config = await readGitConfig(ledger.dir);
  const { violations } = guardWorkflow(workflow, policy.allowlists);
  const reason = override?.trim() || undefined;
  if (policy.guardMode === 'block' && violations.length && !reason) throw guardRefusal(workflow, violations);

  const { name, email } = identityOf(config);
  const state = await transact(ledger, async (transaction) => {
    await requireCommitted(transaction.base, workflow);
    const state = {
      ...(await readState(transaction.base, id)),
      approved: true,
      approved_by: `${name} <${email}>`,
      approved_at: new Date().toISOString(),
      approved_version: workflow.definition.version,
      content_hash: workflow.hash,
      governance_mode: policy.guardMode,
      override_reason: reason && transaction.redactor.text(reason),
    };
    transaction.writeVerbatim(statePath(id), `${JSON.stringify(state, null, 2)}\n`);
    transaction.describe(`Approve workflow ${id}`);
    return state;
  });
  return { workflow: id, ...state, signed: signsCommits(config), violations };
}

export async function revokeApproval(ledger: Ledger, id: string) {
  await savedWorkflow(ledger, id);
  await transact(ledger, async (transaction) => {
    const state = await readState(transaction.base, id);
    if (!state?.approved) return;
    transaction.writeVerbatim(statePath(id), `${JSON.stringify({ ...state, approved: false }, null, 2)}\n`);
    transaction.describe(`Revoke the approval of workflow ${id}`);
  });
}

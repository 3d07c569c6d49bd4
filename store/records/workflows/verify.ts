import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import { errorsOf } from './findings.js';
import { readState, statePath } from './governance/approval.js';
import { workflowsAt } from './load.js';

/** A workflow's warnings are its author's business, and are left to `workflow validate`. */
export async function verifyWorkflows(snapshot: Snapshot): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const workflow of await workflowsAt(snapshot)) {
    for (const { file, line, path, message, fix } of errorsOf(workflow.findings)) {
      findings.push({
        level: 'problem',
        path: file,
        line,
        message: path ? `${path}: ${message}` : message,
        fix,
      });
    }
    if (await readState(snapshot, workflow.id)) continue;
    findings.push({
      level: 'problem',
      path: statePath(workflow.id),
      message: 'It is not the JSON of an approval, so it approves nothing.',
      fix: `Remove it, or run \`daybook workflow approve ${workflow.id}\`.`,
    });
  }
  return findings;
}

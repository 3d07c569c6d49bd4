import * as z from 'zod';
import { decodeText } from '../base/text/decode.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Ledger } from '../ledger/ledger.js';
import type { WorkflowFinding } from '../records/workflows/findings.js';
import { DEFINITION_FILE, folderOf } from '../records/workflows/folder.js';
import { approvalOf } from '../records/workflows/governance/approval.js';
import { guardWorkflow } from '../records/workflows/governance/guard.js';
import { readPolicy } from '../records/workflows/governance/settings.js';
import { pickWorkflow, savedWorkflow, savedWorkflows, workflowsAt } from '../records/workflows/load.js';
import { describeTrigger, mermaidOf } from '../records/workflows/mermaid.js';
import { type LoadedWorkflow, requireValid } from '../records/workflows/workflow.js';
import { defineQuery } from './query.js';

const committed = z.boolean().default(false).describe('Read the last commit, not the work tree.');
const workflowInput = z.object({ id: z.string().describe("A workflow's id."), committed });

const loadAll = async (ledger: Ledger, input: { committed: boolean }) =>
  input.committed ? workflowsAt(await ledger.head()) : savedWorkflows(ledger);

const loadOne = async (ledger: Ledger, input: z.output<typeof workflowInput>) =>
  input.committed ? pickWorkflow(await loadAll(ledger, input), input.id) : savedWorkflow(ledger, input.id);

function byLevel(findings: readonly WorkflowFinding[]) {
  const at = (wanted: WorkflowFinding['level']) =>
    findings.flatMap(({ level, ...finding }) => (level === wanted ? [finding] : []));
  return { errors: at('error'), warnings: at('warning') };
}

async function summaryOf(workflow: LoadedWorkflow, snapshot: Snapshot) {
  const { id, definition } = workflow;
  return {
    id,
    name: definition?.name ?? id,
    description: definition?.description ?? null,
    version: definition?.version ?? 0,
    enabled: definition?.enabled ?? false,
    valid: definition !== undefined,
    path: folderOf(id),
    content_hash: workflow.definition ? workflow.hash : null,
    triggers: (definition?.triggers ?? []).map((trigger) => ({
      type: trigger.type,
      summary: describeTrigger(trigger),
    })),
    node_count: definition?.graph.nodes.length ?? 0,
    approval: workflow.definition ? await approvalOf(snapshot, workflow) : null,
    ...byLevel(workflow.findings),
  };
}

export const listWorkflows = defineQuery({
  description: 'Every workflow by id, with its triggers, approval and findings. A broken one is not `valid`.',
  input: z.object({ committed }),
  async run(ledger, input) {
    const workflows = await loadAll(ledger, input);
    const snapshot = await ledger.head();
    return { workflows: await Promise.all(workflows.map((workflow) => summaryOf(workflow, snapshot))) };
  },
});

export const showWorkflow = defineQuery({
  description:
    "One workflow: its definition, source, Mermaid graph and the guard's report. A broken one has only its source.",
  input: workflowInput,
  async run(ledger, input) {
    const workflow = await loadOne(ledger, input);
    const snapshot = await ledger.head();
    const path = `${folderOf(workflow.id)}/${DEFINITION_FILE}`;
    const source = await (input.committed ? snapshot.read(path) : ledger.readLatest(path));
    const valid = workflow.definition ? workflow : undefined;
    const { guardMode, allowlists } = await readPolicy(ledger);
    return {
      ...(await summaryOf(workflow, snapshot)),
      source: source ? await decodeText(source) : null,
      definition: valid?.definition ?? null,
      files: [...(valid?.files.keys() ?? [])].sort(),
      mermaid: valid ? mermaidOf(valid.definition) : null,
      guard: valid ? { mode: guardMode, ...guardWorkflow(valid, allowlists) } : null,
    };
  },
});

export const workflowGraph = defineQuery({
  description: "A workflow as a Mermaid flowchart, whose nodes are n0, n1, … in the definition's order.",
  input: workflowInput,
  run: async (ledger, input) => ({
    mermaid: mermaidOf(requireValid(await loadOne(ledger, input)).definition),
  }),
});

export const validateWorkflows = defineQuery({
  description: 'Every error and warning in one workflow, or in all of them.',
  input: workflowInput.partial({ id: true }),
  async run(ledger, { id, ...input }) {
    const workflows =
      id === undefined ? await loadAll(ledger, input) : [await loadOne(ledger, { id, ...input })];
    const { errors, warnings } = byLevel(workflows.flatMap(({ findings }) => findings));
    return { ok: errors.length === 0, errors, warnings, workflows: workflows.map(({ id }) => id) };
  },
});

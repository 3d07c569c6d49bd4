// One attempt, on a worker.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { describeError } from '../../../store/base/errors.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import type { Usage } from '../../../store/records/runs/usage.js';
import { timeoutOf } from '../../../store/records/workflows/graph.js';
import { asksProvider } from '../../../store/records/workflows/schema/nodes.js';
import { workPath } from '../conversations/work-folders.js';
import { runNode } from '../nodes/index.js';
import { type Host, type NodeContext, timedOut } from '../nodes/node.js';
import { RunData } from '../nodes/run-data.js';
import { applyChanges, changesIn } from './folders.js';
import type { Job, Result } from './protocol.js';
import { openTurnLedger, recordsIn } from './records.js';

export type Watcher = Pick<NodeContext, 'log' | 'signal'> & { watch: (usage: Usage) => void };

export async function perform(clone: Ledger, job: Job, watcher: Watcher): Promise<Result> {
  const { workflow, state, values, secrets } = job;
  const result: Result = {
    outcome: { output: {} },
    scratch: new Map(),
    artifacts: new Map(),
    records: new Map(),
    spent: [],
    warnings: [],
  };
  const root = workPath(clone, 'runs', randomUUID());
  const scratch = join(root, 'workflow');
  const artifacts = join(root, 'artifacts');
  const late = new AbortController();
  const signal = AbortSignal.any([watcher.signal, late.signal]);
  const failing = (error: unknown) =>
    (result.outcome = { error: describeError(signal.aborted ? signal.reason : error) });
  let ledger = clone;
  let timer: NodeJS.Timeout | undefined;
  try {
    const node = workflow.definition.graph.nodes.find(({ id }) => id === job.node);
    if (!node) throw new Error(`The workflow has no node "${job.node}".`);
    applyChanges(scratch, job.scratch);
    applyChanges(artifacts, job.artifacts);
    if (asksProvider(node)) ledger = await openTurnLedger(join(root, 'ledger'), clone, job.records);
    const redactor = (await loadRedactor(ledger)).withSecrets(secrets);
    const host: Host = {
      state,
      isStopping: () => false,
      begin: () => Promise.resolve(),
      secrets: () => secrets,
      redactor: () => redactor,
      watch: workflow.definition.max_cost_usd ? watcher.watch : undefined,
      hideSecrets: (printed) => void (result.printed ??= []).push(...printed),
      warn: (message) => void result.warnings.push(message),
      spend: (...spent) => void result.spent.push(spent),
    };
    // Without its engine, nothing else would end it.
    const seconds = timeoutOf(node) ?? workflow.definition.max_duration_sec;
    timer = setTimeout(() => late.abort(new Error(timedOut(seconds))), seconds * 1000);
    const { context: data } = new RunData(workflow, state, values);
    const context = {
      data,
      signal,
      ledger,
      host,
      workflow,
      runId: state.run_id,
      log: watcher.log,
      scratchFolder: () => scratch,
      artifactsFolder: () => artifacts,
    };
    await runNode(node, context).then((output) => (result.outcome = { output }), failing);
    if (ledger !== clone) result.records = await recordsIn(ledger);
    Object.assign(result, {
      scratch: changesIn(scratch, job.scratch),
      artifacts: changesIn(artifacts, job.artifacts),
    });
  } catch (error) {
    failing(error);
  } finally {
    clearTimeout(timer);
    if (ledger !== clone) ledger.close();
    await fs.promises.rm(root, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
  }
  return result;
}

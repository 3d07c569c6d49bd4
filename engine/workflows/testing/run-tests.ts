import { describeError } from '../../../store/base/errors.js';
import type { JsonObject } from '../../../store/base/json.js';
import { decodeText } from '../../../store/base/text/decode.js';
import { didYouMean } from '../../../store/base/text/suggest.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { envWithoutSecrets } from '../../../store/records/workflows/env.js';
import { folderOf } from '../../../store/records/workflows/folder.js';
import { isTableNode, type WorkflowNode } from '../../../store/records/workflows/schema/nodes.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import { runNode } from '../nodes/index.js';
import { RunData } from '../nodes/run-data.js';
import { slugOf } from '../nodes/table.js';
import { hasNoEffects, Waiting } from '../runner/attempts.js';
import { hostsOf } from '../runner/host.js';
import { type Ending, Progress } from '../runner/progress.js';
import { queuedState } from '../runner/start.js';
import { type Execute, Walk } from '../runner/walk.js';
import { Workspace } from '../runner/workspace.js';
import { Sandbox } from './sandbox.js';
import { failuresOf, parseTestCase, type TestCase } from './test-case.js';

/** Runs each of a workflow's tests. Nothing is recorded. `live` lets unmocked nodes start processes and make requests. */
export async function runTests(ledger: Ledger, workflow: Workflow, { live = false } = {}) {
  const redactor = await loadRedactor(ledger);
  const uncovered = new Set(workflow.definition.graph.nodes.map(({ id }) => id));
  const tests = [];
  for (const [path, { content }] of [...workflow.files].sort(([a], [b]) => a.localeCompare(b))) {
    let name = /^__tests__\/([^/]+)\.(json|ya?ml)$/i.exec(path)?.[1];
    if (name === undefined) continue;
    const file = `${folderOf(workflow.id)}/${path}`;
    let failures: string[];
    try {
      const test = parseTestCase(file, await decodeText(content));
      name = test.name ?? name;
      const state = await walk(ledger, workflow, test, live);
      for (const id of state.completed) uncovered.delete(id);
      failures = failuresOf(test, state);
    } catch (error) {
      failures = [describeError(error)];
    }
    tests.push({
      name,
      file,
      passed: failures.length === 0,
      failures: failures.map((text) => redactor.text(text)),
    });
  }
  const coverage = 1 - uncovered.size / workflow.definition.graph.nodes.length;
  return { workflow: workflow.id, tests, coverage, uncovered: [...uncovered] };
}

async function walk(ledger: Ledger, workflow: Workflow, test: TestCase, live: boolean) {
  const { event, node: mocks, env } = test.input;
  checkMocks(workflow, Object.keys(mocks));
  const cause = {
    event: { ...event, type: event.type || 'manual', at: event.at || new Date().toISOString() },
  };
  const progress = new Progress(queuedState(workflow, cause, 'test'));
  const sandbox = new Sandbox(ledger, test.tables);
  const workspace = new Workspace(ledger, progress.state.run_id, workflow);
  let unmocked: WorkflowNode | undefined;

  const execute: Execute = async (node, data, signal) => {
    const mock = [node.id, node.label]
      .map((name) => (name && Object.hasOwn(mocks, name) ? mocks[name] : undefined))
      .find(Boolean);
    if (mock) return outputOf(mock);
    if (node.type === 'approval') return new Waiting('');
    if (!live && !hasNoEffects(node) && !isTableNode(node)) {
      unmocked ??= node;
      walker.stop({ status: 'cancelled' });
      return {};
    }
    const place = isTableNode(node)
      ? sandbox.ledgerWith(slugOf(node, workflow.definition))
      : hasNoEffects(node)
        ? ledger
        : sandbox.ledger();
    return runNode(node, {
      data,
      signal,
      workflow,
      ledger: await place,
      runId: progress.state.run_id,
      log: () => undefined,
      host: hostOf(node.id),
      scratchFolder: () => workspace.scratchFolder(workflow.files),
      artifactsFolder: () => workspace.artifactsFolder(),
    });
  };
  const redactor = await loadRedactor(ledger);
  const hostOf = hostsOf({
    progress,
    maxCost: workflow.definition.max_cost_usd,
    stop: (ending) => walker.stop(ending),
    isStopping: () => false,
    secrets: () => [],
    // A test records nothing, so there is nowhere to hide them.
    hideSecrets: () => undefined,
    redactor: () => redactor,
  });
  const walker = new Walk(
    workflow,
    progress,
    new RunData(workflow, progress.state, envWithoutSecrets(workflow, env)),
    execute,
  );
  progress.emit('workflow_started');
  const outcome = await walker.run().finally(() => (workspace.remove(), sandbox.remove()));
  if (unmocked) {
    throw new Error(
      `The ${unmocked.type} node "${unmocked.id}" has no mock. Give its output as input.Node.${unmocked.id}, or let it run with --live.`,
    );
  }
  if (outcome.status === 'paused') progress.emit('workflow_paused');
  else progress.end(outcome as Ending);
  return progress.state;
}

function outputOf(mock: JsonObject) {
  if (typeof mock._error === 'string') throw new Error(mock._error);
  return mock;
}

function checkMocks({ definition: { graph, triggers } }: Workflow, names: string[]) {
  const known = [...graph.nodes, ...triggers]
    .flatMap(({ id, label }) => [id ?? '', label ?? ''])
    .filter(Boolean);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new Error(`input.Node mocks "${unknown}", which is no node. ${didYouMean(unknown, known)}`.trim());
}

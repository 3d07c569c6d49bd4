// What a workflow needs and this machine does not have. A run that is certain to fail here may work on another.
import fs from 'node:fs';
import { basename } from 'node:path';
import { codeOf, DaybookError, describeError } from '../../../store/base/errors.js';
import type { Snapshot } from '../../../store/git/snapshot.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { readInstance } from '../../../store/records/connectors/instance.js';
import { DEFAULT_PROVIDER, providerNamed } from '../../../store/records/conversations/providers.js';
import { engineSettings } from '../../../store/records/runs/settings.js';
import { requireSecret } from '../../../store/records/secrets/read.js';
import { isSecretField, workflowSecret } from '../../../store/records/workflows/env.js';
import { linksOf, reachableFrom } from '../../../store/records/workflows/graph.js';
import type { Definition } from '../../../store/records/workflows/schema/definition.js';
import {
  asksProvider,
  connectorOf,
  startsProcess,
  type WorkflowNode,
} from '../../../store/records/workflows/schema/nodes.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import { agentNamed } from '../../agents/agents.js';
import { findProgram } from '../../base/process/find-program.js';
import { endpointOf } from '../conversations/openai.js';
import { requireFolder, workspaceFolder } from '../conversations/work-folders.js';

/** The errors that are about this machine. Any other would be the same everywhere, so the run may as well report it. */
const LACKS = [
  'unreadable-secret',
  'missing-secret',
  'invalid-key',
  'no-endpoint',
  'missing-program',
  'no-workspace',
];

/** Says what is missing and how to supply it. With `starts`, only those nodes and what follows them count. */
export async function findLack(
  ledger: Ledger,
  snapshot: Snapshot,
  workflow: Workflow,
  starts?: readonly string[],
) {
  const { definition } = workflow;
  const ahead = starts && reachableFrom(starts, linksOf(definition));
  // A node that may fail without stopping the run is left to do so.
  const nodes = definition.graph.nodes.filter(
    ({ id, on_failure }) => on_failure === 'halt' && (ahead?.has(id) ?? true),
  );
  try {
    for (const field of definition.env.filter(isSecretField)) {
      const value = await workflowSecret(workflow, snapshot, field.name);
      if (field.required && !value && !field.default) await requireSecret(snapshot, field.name);
    }
    const hasWorkers = (await ledger.settings(engineSettings)).redis !== undefined;
    for (const node of nodes) {
      if (!startsProcess(node)) await requireService(ledger, snapshot, workflow, node);
      else if (!hasWorkers) requireMachine(ledger, definition, node);
    }
    return undefined;
  } catch (error) {
    return LACKS.includes(codeOf(error) ?? '') ? describeError(error) : undefined;
  }
}

async function requireService(ledger: Ledger, snapshot: Snapshot, workflow: Workflow, node: WorkflowNode) {
  if (asksProvider(node)) await endpointOf(ledger, node.model);
  if (node.type !== 'connector' && node.type !== 'channel') return;
  const { secrets } = await readInstance(workflow.named, connectorOf(node));
  for (const name of Object.values(secrets)) if (name) await requireSecret(snapshot, name);
}

function requireMachine(ledger: Ledger, definition: Definition, node: WorkflowNode) {
  const isUnknown = (text: string) => text.includes('{{') || isNamedEarlier(definition, node, text);
  const workspace = 'workspace' in node && node.workspace;
  if (workspace && !isUnknown(workspace)) requireFolder(workspaceFolder(workspace, ledger));

  const programs = programsOf(node);
  // Windows finds programs by rules of its own.
  if (programs.length === 0 || programs.some(isUnknown) || process.platform === 'win32') return;
  if (!programs.some((name) => findProgram(name, '.'))) {
    throw new DaybookError('missing-program', {
      message: `Node "${node.id}" needs the program "${programs[0]}", which is not on PATH.`,
      fix: 'Install it here; in a pipeline, among its set-up steps.',
    });
  }
  if (asksProvider(node)) requireKeyInPipeline(node.id, programs[0] ?? '');
}

/** The node runs whichever of these it finds. */
function programsOf(node: WorkflowNode): string[] {
  if (asksProvider(node)) return [providerNamed(node.provider) ?? DEFAULT_PROVIDER];
  if (node.type === 'python') return ['python3', 'python'];
  if (node.type === 'go_script') return ['go'];
  const [program] = node.type === 'shell' && !('PATH' in node.env) ? node.command : [];
  return program && !program.includes('/') ? [program] : [];
}

/** An earlier step that mentions a program or a folder may be the one that makes it. */
function isNamedEarlier(definition: Definition, { id }: WorkflowNode, name: string) {
  const earlier = reachableFrom(
    [id],
    linksOf(definition).map((link) => ({ ...link, from: link.to, to: link.from })),
  );
  return definition.graph.nodes.some(
    (node) =>
      node.id !== id &&
      earlier.has(node.id) &&
      node.type === 'shell' &&
      node.command.join(' ').includes(basename(name)),
  );
}

/** Elsewhere an agent may be logged in, in ways that only it knows. A pipeline's machine starts with nothing. */
function requireKeyInPipeline(node: string, provider: string) {
  const agent = agentNamed(provider);
  const variables = agent?.headless?.keyVariables;
  const home = agent?.mcp?.().folder;
  if (!process.env.CI || !variables || (home && fs.existsSync(home))) return;
  if (variables.some((name) => process.env[name])) return;
  throw new DaybookError('missing-secret', {
    message: `Node "${node}" needs a key for ${provider}.`,
    fix: `Give the pipeline ${variables[0]}, among its secrets.`,
  });
}

import { resolve } from 'node:path';
import { tryParseJson } from '../../../store/base/json.js';
import type { NodeOf } from '../../../store/records/workflows/schema/nodes.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import { nodeFailure } from '../../base/failures.js';
import { exitFailure, runProcess } from '../../base/process/run.js';
import { workspaceFolder } from '../conversations/work-folders.js';
import { type NodeContext, renderValues, type RunNode } from './node.js';
import { stepEnvironment } from './step-environment.js';
import { worktreeOf } from './worktree.js';

export const runShell: RunNode<'shell'> = async (node, context) => {
  const command = node.command.map((argument) => renderTemplate(argument, context.data));
  const env = { ...(await stepEnvironment(context)), ...renderValues(node.env, context) };
  const cwd = resolve(await homeOf(node, context), renderTemplate(node.cwd ?? '', context.data));
  const finished = await runProcess({ command, cwd, env: { ...env, PWD: cwd } }, context);
  if (node.fail_on_exit && finished.exit_code !== 0) throw exitFailure(`"${command[0]}"`, finished);
  return { ...finished, ...parse(finished.stdout, node.parse_output) };
};

async function homeOf({ workspace, worktree }: NodeOf<'shell'>, context: NodeContext) {
  if (!workspace) return context.scratchFolder();
  const folder = workspaceFolder(renderTemplate(workspace, context.data), context.ledger);
  return worktree ? worktreeOf(folder, context) : folder;
}

function parse(stdout: string, format: string) {
  if (format === 'lines') {
    const lines = stdout.split(/\r?\n/);
    while (lines.length > 1 && lines.at(-1) === '') lines.pop();
    return { parsed: lines };
  }
  if (format !== 'json') return {};
  const parsed = tryParseJson(stdout.replace(/^\uFEFF/, ''));
  if (parsed !== undefined) return { parsed };
  throw nodeFailure(
    'The output is not JSON.',
    'Print one JSON value on stdout, or remove "parse_output: json".',
  );
}

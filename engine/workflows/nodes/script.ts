import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { codeOf, DaybookError } from '../../../store/base/errors.js';
import { isObject, tryParseJson } from '../../../store/base/json.js';
import type { NodeOf } from '../../../store/records/workflows/schema/nodes.js';
import { contextForPrograms } from '../../../store/records/workflows/template/context.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import { nodeFailure } from '../../base/failures.js';
import { exitFailure, runProcess } from '../../base/process/run.js';
import type { NodeContext, NodeOutput, RunNode } from './node.js';
import { stepEnvironment } from './step-environment.js';

// One contract for three languages: the context arrives as JSON on stdin, and one JSON value leaves on stdout.

export const runScript: RunNode<'script'> = (node, context) =>
  withProgramFile(node, '.js', context, (file) => runProgram([process.execPath, file], context));

export const runPython: RunNode<'python'> = (node, context) =>
  withProgramFile(node, '.py', context, (file) =>
    withInterpreter('Python', ['python3', 'python'], (python) =>
      runProgram([python, '-X', 'utf8', '-B', file], context),
    ),
  );

// The standard library only, so nothing is ever fetched.
const GO_OFFLINE = { GOPROXY: 'off', GOTOOLCHAIN: 'local', GOWORK: 'off', GOFLAGS: '', CGO_ENABLED: '0' };

export const runGo: RunNode<'go_script'> = async (node, context) => {
  const source = codeIn(node, context);
  const cwd = fs.mkdtempSync(join(tmpdir(), 'daybook-go-'));
  try {
    fs.writeFileSync(join(cwd, 'main.go'), source);
    const env = { ...(await stepEnvironment(context)), ...GO_OFFLINE };
    const built = await withInterpreter('Go', ['go'], (go) =>
      runProcess({ command: [go, 'build', '-trimpath', '-o', 'main.exe', 'main.go'], cwd, env }, context),
    );
    if (built.exit_code !== 0) throw exitFailure('The Go compiler', built);
    return await runProgram([join(cwd, 'main.exe')], context);
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
};

function codeIn({ code = '', arg_modes }: NodeOf<'script' | 'python' | 'go_script'>, { data }: NodeContext) {
  return arg_modes.code === 'fixed' ? code : renderTemplate(code, data);
}

async function withProgramFile(
  node: NodeOf<'script' | 'python'>,
  extension: string,
  context: NodeContext,
  run: (file: string) => Promise<NodeOutput>,
) {
  const folder = await context.scratchFolder();
  if (!node.code) {
    if (!node.script) throw nodeFailure('There is no program to run.', 'Give the node "code" or "script".');
    const file = join(folder, posix.normalize(`/${node.script}`));
    if (fs.existsSync(file)) return run(file);
    throw nodeFailure(`The workflow's folder has no file "${node.script}".`, 'Add it, or correct "script".');
  }
  // Beside the workflow's own files, so that the code can import them.
  const file = join(folder, `.${node.type}-${randomUUID().slice(0, 8)}${extension}`);
  fs.writeFileSync(file, codeIn(node, context), { mode: 0o600 });
  return run(file).finally(() => fs.rmSync(file, { force: true }));
}

async function withInterpreter<T>(language: string, names: string[], run: (name: string) => Promise<T>) {
  for (const name of names) {
    try {
      return await run(name);
    } catch (error) {
      if (codeOf(error) !== 'missing-program') throw error;
    }
  }
  throw new DaybookError('missing-program', {
    message: `${language} is not installed: there is no ${names.join(' or ')} on PATH.`,
    fix: `Install ${language} where the engine runs, or write this step as a script node.`,
  });
}

async function runProgram(command: string[], context: NodeContext): Promise<NodeOutput> {
  const input = JSON.stringify(contextForPrograms(context.data));
  const cwd = await context.scratchFolder();
  const env = await stepEnvironment(context);
  const finished = await runProcess({ command, cwd, env, input }, context);
  if (finished.exit_code !== 0) throw exitFailure('The program', finished);
  const result = tryParseJson(finished.stdout.trim() || 'null');
  if (result === undefined) {
    throw nodeFailure("The program's stdout is not one JSON value.", 'Print everything else on stderr.');
  }
  return { ...(isObject(result) && result), result, stderr: finished.stderr };
}

import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf, DaybookError } from '../../../store/base/errors.js';
import { isObject, tryParseJson } from '../../../store/base/json.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import type { ProviderName } from '../../../store/records/conversations/providers.js';
import { agentNamed, AGENTS } from '../../agents/agents.js';
import type { Reply, Question } from '../../agents/headless.js';
import { exitFailure, runProcess, type Watcher } from '../../base/process/run.js';
import { askEndpoint } from './openai.js';

/** An engine that was started by an agent must not make its own agents behave as if they were nested. */
const WITHOUT_NESTING = Object.fromEntries(
  AGENTS.flatMap(({ nestingVariable: name }) => (name ? [[name, undefined]] : [])),
);

export interface Asker extends Pick<Watcher, 'signal' | 'log'> {
  ledger: Ledger;
  env: NodeJS.ProcessEnv;
  /** Called once `reply` has the session's id. */
  onSession: () => void;
}

/** Asks for one turn, and throws if it fails. Either way, `reply` has what was said. */
export async function askProvider(provider: ProviderName, question: Question, reply: Reply, asker: Asker) {
  const finished = await (provider === 'openai'
    ? askEndpoint(asker.ledger, question, reply, asker.signal)
    : runProgram(provider, question, reply, asker));
  if (!reply.error && finished?.exit_code) throw exitFailure(provider, finished);
  if (!reply.error && reply.isComplete) return;
  throw new DaybookError('agent-failed', {
    message: `${provider} failed: ${reply.error ?? 'it ended without finishing its turn'}`.replace(
      /\.?$/,
      '.',
    ),
    fix:
      provider === 'openai'
        ? 'Check agents.openai in daybook.yaml.'
        : `Check that ${provider} is logged in where the engine runs, and has the tools and turns that it needs.`,
  });
}

async function runProgram(
  provider: ProviderName,
  question: Question,
  reply: Reply,
  { signal, log, onSession, ...asker }: Asker,
) {
  const program = agentNamed(provider)?.headless;
  if (!program) throw new Error(`The provider ${provider} has no headless run in engine/agents.`);
  const folder = fs.mkdtempSync(join(tmpdir(), 'daybook-turn-'));
  const writeFile = (name: string, content: string) => (
    fs.writeFileSync(join(folder, name), content),
    join(folder, name)
  );
  const takeLine = (line: string) => {
    const event = tryParseJson(line);
    const { id } = reply;
    const used = reply.tools.length;
    if (isObject(event)) program.readEvent(event, reply);
    else if (line.trim()) log?.('stdout', `${line}\n`);
    if (reply.id !== id) onSession();
    for (const tool of reply.tools.slice(used)) log?.('stdout', `Called ${tool}\n`);
  };
  try {
    const { args, env, input = question.prompt } = program.launch(question, writeFile);
    const { cwd } = question;
    // A leading slash would make it one of the program's own commands.
    const text = input.replace(/^\s*\//, '\\/');
    // The step files this session itself, so a repository's hooks leave it alone.
    const own = { PWD: cwd, DAYBOOK_AGENT_STEP: '1', ...WITHOUT_NESTING };
    return await runProcess(
      { command: [provider, ...args], cwd, env: { ...asker.env, ...env, ...own }, input: text },
      { signal, log, takeLine },
    );
  } catch (cause) {
    if (codeOf(cause) !== 'missing-program') throw cause;
    const message = `The provider ${provider} needs the program "${provider}", which is not on PATH.`;
    throw new DaybookError('missing-program', {
      message,
      fix: 'Install it where the engine runs, or choose another provider.',
      cause,
    });
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf, DaybookError } from '../../../store/base/errors.js';
import { isObject, tryParseJson } from '../../../store/base/json.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import type { ProviderName } from '../../../store/records/conversations/providers.js';
import { claude } from '../../agents/claude/headless.js';
import { codex } from '../../agents/codex/headless.js';
import { gemini } from '../../agents/gemini/headless.js';
import { opencode } from '../../agents/opencode/headless.js';
import type { Heard, Question } from '../../agents/provider.js';
import { exitFailure, runProcess, type Watcher } from '../../base/process/run.js';
import { askEndpoint } from './openai.js';

const PROGRAMS = { claude, codex, gemini, opencode };

export interface Asker extends Pick<Watcher, 'signal' | 'log'> {
  ledger: Ledger;
  env: NodeJS.ProcessEnv;
  /** Called once `heard` has the session's id. */
  onSession: () => void;
}

/** Asks for one turn, and throws if it fails. Either way, `heard` has what was said. */
export async function askProvider(provider: ProviderName, question: Question, heard: Heard, asker: Asker) {
  const finished = await (provider === 'openai'
    ? askEndpoint(asker.ledger, question, heard, asker.signal)
    : runProgram(provider, question, heard, asker));
  if (!heard.error && finished?.exit_code) throw exitFailure(provider, finished);
  if (!heard.error && heard.isComplete) return;
  throw new DaybookError('agent-failed', {
    message: `${provider} failed: ${heard.error ?? 'it ended without finishing its turn'}`.replace(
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
  provider: keyof typeof PROGRAMS,
  question: Question,
  heard: Heard,
  { signal, log, onSession, ...asker }: Asker,
) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'daybook-turn-'));
  const keep = (name: string, content: string) => (
    fs.writeFileSync(join(folder, name), content),
    join(folder, name)
  );
  const program = PROGRAMS[provider];
  const takeLine = (line: string) => {
    const event = tryParseJson(line);
    const { id } = heard;
    const used = heard.tools.length;
    if (isObject(event)) program.hear(event, heard);
    else if (line.trim()) log?.('stdout', `${line}\n`);
    if (heard.id !== id) onSession();
    for (const tool of heard.tools.slice(used)) log?.('stdout', `Called ${tool}\n`);
  };
  try {
    const { args, env, input = question.prompt } = program.launch(question, keep);
    const { cwd } = question;
    // A leading slash would make it one of the program's own commands.
    const text = input.replace(/^\s*\//, '\\/');
    // The step files this session itself, so a repository's hooks leave it alone.
    const own = { PWD: cwd, DAYBOOK_AGENT_STEP: '1', CLAUDECODE: undefined };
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

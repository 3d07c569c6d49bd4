import { basename, dirname, join } from 'node:path';
import { DaybookError } from '../../base/errors.js';
import { type JsonObject, tryParseJson } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { readNeighbour } from '../reading/document.js';
import { readJsonLines } from '../reading/records.js';
import type { Opening, Reader, Source } from '../types.js';
import { objectOf, shownText, stringOf, timeOf } from '../values.js';
import { factsOf, headerOf, OxInterpreter } from './interpreter.js';

const SESSION_NAME = /^(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(.+)-([^-]+)$/;
const AGENTS = ['claude', 'codex', 'gemini', 'opencode', 'cursor', 'copilot', 'amp', 'aider'];

export const ox: Reader = {
  id: 'ox',
  places: () => [],
  identify,
  records: ({ path }) => readJsonLines(path),
  recordKey: ({ seq, timestamp, ts }) => `${shownText(seq)} ${shownText(timestamp ?? ts)}`,
  isOpaque: () => false,
  interpret: (sink, stream) => new OxInterpreter(sink, stream),
};

async function identify({ path, text, records }: Opening): Promise<Source[] | undefined> {
  const hasFolder = basename(path) === 'raw.jsonl';
  const name = hasFolder ? basename(dirname(path)) : basename(path, '.jsonl');
  const [, hour, minute, user, shortId] = SESSION_NAME.exec(name) ?? [];
  if (hasFolder && text.startsWith('version https://git-lfs')) {
    throw new DaybookError('lfs-pointer', {
      message: 'This is a Git LFS pointer; the transcript itself was never downloaded.',
      fix: 'Download the session with ox or `git lfs pull`, then import it again.',
    });
  }
  const header = records.map(headerOf).find(Boolean);
  if (!header && !(shortId && records.some(({ type }) => type))) return undefined;

  const meta = hasFolder ? objectOf(tryParseJson(await readNeighbour(join(dirname(path), 'meta.json')))) : {};
  const about = { ...meta, ...header };
  const named = { user, started_at: timeOf(`${hour}:${minute}:00`) ?? undefined };
  const facts = { ...knownFacts(named), ...factsOf(about) };
  const sessionId = idOf(about, shortId ?? name, facts.started_at);
  return [{ reader: 'ox', agent: agentOf(about), sessionId, path, facts }];
}

/** An agent's id is a few characters that all of its recordings share. Only newer recordings have their own. */
function idOf({ session_id, agent_id }: JsonObject, fallback: string, started: string | undefined) {
  const own = stringOf(session_id);
  if (own?.startsWith('ses_')) return own;
  return [stringOf(agent_id) ?? own ?? fallback, started?.replace(/[-:]|\.\d+/g, '')]
    .filter(Boolean)
    .join('-');
}

function agentOf({ agent_type }: JsonObject) {
  const type = (stringOf(agent_type) ?? '').toLowerCase();
  return (
    AGENTS.find((agent) => type.split(/[^a-z]/).includes(agent)) ?? (type.replace(/[^a-z0-9]+/g, '-') || 'ox')
  );
}

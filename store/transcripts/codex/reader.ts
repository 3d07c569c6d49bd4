import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { DaybookError } from '../../base/errors.js';
import type { JsonObject } from '../../base/json.js';
import { knownFacts } from '../entries/facts.js';
import { opaqueAt } from '../opaque.js';
import { below, xcodeFolder } from '../places.js';
import { readOpening } from '../reading/opening.js';
import { readJsonLines } from '../reading/records.js';
import type { Opening, Reader, Source } from '../types.js';
import { objectOf, shownText, stringOf } from '../values.js';
import { CodexInterpreter } from './interpreter.js';
import { headerOf, parentOf, spawnOf } from './thread.js';

const ITEM = String.raw`^(payload\.(replacement_history\.#\.|item\.)?)?`;
const ROLLOUT_NAME = /^rollout-.*-([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\.jsonl(\.zst)?$/;
// Deeper than Codex nests subagents; it only stops a loop of parents.
const MOST_ANCESTORS = 16;

export const codex: Reader = {
  id: 'codex',
  places,
  identify,
  records: ({ path }) => readJsonLines(path),
  recordKey: ({ ordinal, timestamp, type, call_id }) =>
    shownText([ordinal, timestamp, type, call_id].map(shownText)),
  isOpaque: opaqueAt(
    {
      key: 'encrypted_content',
      path: RegExp(`${ITEM}encrypted_content$`),
      when: ([item]) => item?.type === 'reasoning' || /^compaction/.test(stringOf(item?.type) ?? ''),
    },
    {
      key: 'image_url',
      path: RegExp(`${ITEM}(content|output).#.image_url$`),
      when: ([block]) => block?.type === 'input_image' || block?.type === 'image',
    },
    { key: '#', path: /^payload\.images\.#$/, when: ([event]) => event?.type === 'user_message' },
    {
      key: 'result',
      path: RegExp(`${ITEM}result$`),
      when: ([item]) => item?.type === 'image_generation_call',
    },
  ),
  interpret: (sink, stream) => new CodexInterpreter(sink, stream),
};

/** Xcode and the JetBrains editors give Codex a home of its own. Its desktop app uses the usual one. */
function places(home: string, env: NodeJS.ProcessEnv) {
  const caches = [
    env.XDG_CACHE_HOME || join(home, '.cache'),
    join(home, 'Library', 'Caches'),
    env.LOCALAPPDATA || join(home, 'AppData', 'Local'),
  ];
  const homes = [
    env.CODEX_HOME || join(home, '.codex'),
    join(xcodeFolder(home), 'codex'),
    ...below(caches, 'JetBrains/*/aia/codex'),
  ];
  return homes.flatMap((folder) => [join(folder, 'sessions'), join(folder, 'archived_sessions')]);
}

async function identify({ path, records }: Opening): Promise<Source[] | undefined> {
  if (records[0]?.type === 'thread.started') {
    throw new DaybookError('not-a-transcript', {
      message: 'This is the output of `codex exec --json`, which leaves out the prompts and most usage.',
      fix: "Import the thread's rollout from ~/.codex/sessions instead.",
    });
  }
  const header = firstHeader(records) ?? lostHeader(path, records);
  const id = stringOf(header?.id);
  if (!header || !id) return undefined;
  const source = { reader: 'codex', agent: 'codex', path, facts: knownFacts({ cwd: stringOf(header.cwd) }) };
  if (!parentOf(header)) return [{ ...source, sessionId: id }];
  return [{ ...source, sessionId: await rootOf(header, path), subagent: id }];
}

// A child may repeat its parent's header after its own.
const firstHeader = (records: JsonObject[]) => records.map(headerOf).find(Boolean);

/** When the first line is damaged, the file's name still tells the thread. */
function lostHeader(path: string, records: JsonObject[]): JsonObject | undefined {
  const id = ROLLOUT_NAME.exec(basename(path))?.[1];
  return id && records.some(({ payload, record_type }) => payload ?? record_type) ? { id } : undefined;
}

/** Newer versions name the root thread. Older ones name only the parent, whose own rollout tells more. */
async function rootOf(child: JsonObject, path: string, depth = 0): Promise<string> {
  const named = stringOf(child.session_id);
  if (named && named !== child.id) return named;
  const parent = parentOf(child) ?? '';
  const file = spawnOf(child).depth === 1 || depth > MOST_ANCESTORS ? undefined : findRollout(parent, path);
  const header = objectOf(file && firstHeader((await readOpening(file)).records));
  return file && parentOf(header) ? rootOf(header, file, depth + 1) : parent;
}

function findRollout(id: string, near: string) {
  const dated = /^(.*)([\\/]\d{4}[\\/]\d\d[\\/]\d\d)$/.exec(dirname(near));
  const inside = (folder: string, recursive: boolean) => {
    const name = fs
      .readdirSync(folder, { recursive, encoding: 'utf8' })
      .find((n) => n.endsWith(`${id}.jsonl`) || n.endsWith(`${id}.jsonl.zst`));
    return name && join(folder, name);
  };
  return inside(dirname(near), false) ?? (dated?.[1] ? inside(dated[1], true) : undefined);
}

import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { derivedId, Tally } from '../entries/ids.js';
import {
  passageKey,
  passageRecords,
  readTextLines,
  type Speech,
  type TextLine,
} from '../reading/passages.js';
import type { Reader, Source } from '../types.js';
import { timeOf } from '../values.js';
import { interpretAider } from './interpreter.js';

const HISTORY_FILE = '.aider.chat.history.md';
const RUN_HEADER = /^# aider chat started at (\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)\s*$/m;

interface Run {
  /** Local time, without a zone. */
  started: string;
  lines: TextLine[];
}

export const aider: Reader = {
  id: 'aider',
  /** Aider keeps its history in each repository, so only the one around the current folder is known. */
  places(home, env) {
    const folders = new Set([home]);
    for (
      let folder = process.cwd();
      folder.startsWith(home) && !folders.has(folder);
      folder = dirname(folder)
    ) {
      folders.add(folder);
    }
    folders.add(process.cwd());
    const files = [...folders].map((folder) => join(folder, HISTORY_FILE));
    return env.AIDER_CHAT_HISTORY_FILE ? [env.AIDER_CHAT_HISTORY_FILE, ...files] : files;
  },
  async identify({ path, text }) {
    const isHistory = basename(path) === HISTORY_FILE || RUN_HEADER.exec(text.trimStart())?.index === 0;
    if (!isHistory) return undefined;
    return [...(await runsIn(path))].map(([sessionId, run]) => sourceOf(path, sessionId, run));
  },
  async *records({ path, part = '' }) {
    yield passageRecords((await runsIn(path)).get(part)?.lines ?? [], attribution());
  },
  recordKey: passageKey,
  isOpaque: () => false,
  interpret: interpretAider,
};

function sourceOf(path: string, sessionId: string, { started, lines }: Run): Source {
  const facts = { cwd: dirname(resolve(path)), started_at: timeOf(Date.parse(started)) ?? undefined };
  return {
    reader: 'aider',
    agent: 'aider',
    sessionId,
    path,
    part: sessionId,
    revision: derivedId(lines),
    facts,
  };
}

// One file holds many runs, which are asked for one after another.
let lastRead: { version: string; runs: Promise<Map<string, Run>> } | undefined;

function runsIn(path: string) {
  const { size, mtimeMs } = fs.statSync(path);
  const version = `${size} ${mtimeMs} ${path}`;
  if (lastRead?.version !== version) lastRead = { version, runs: readRuns(path) };
  return lastRead.runs;
}

/** A run has no id. Its start and all that leads up to its first prompt name it, wherever the file is kept. */
async function readRuns(path: string) {
  const runs: Run[] = [];
  for await (const line of readTextLines(path)) {
    const [, date, time] = (typeof line.text === 'string' && RUN_HEADER.exec(line.text)) || [];
    if (date) runs.push({ started: `${date}T${time}`, lines: [] });
    // What could be the start of the next run's header waits.
    if (line.terminated || !couldBeHeader(line)) runs.at(-1)?.lines.push(line);
  }
  const repeats = new Tally();
  const named = new Map<string, Run>();
  for (const run of runs) {
    const opening = openingOf(run);
    if (!opening) continue;
    const hash = derivedId(opening, repeats.add(opening)).slice(0, 8);
    named.set(`${run.started.replaceAll(':', '-')}-${hash}`, run);
  }
  return named;
}

function openingOf({ lines }: Run) {
  const texts = lines.map(({ text, terminated }) =>
    terminated && typeof text === 'string' ? text.trim() : '',
  );
  const firstPrompt = texts.findIndex((text) => text.startsWith('#### '));
  return texts
    .slice(0, firstPrompt + 1)
    .filter(Boolean)
    .join('\n');
}

function couldBeHeader({ text }: TextLine) {
  return typeof text === 'string' && '# aider chat started at '.startsWith(text.slice(0, 24));
}

/**
 * Aider ends the lines that it prefixes with two spaces. Where a run shows that habit, or inside a code
 * block, a heading or quotation without them is the model's own Markdown.
 */
function attribution() {
  let speaker = 'tool';
  let isPadded: boolean | undefined;
  let isInCode = false;
  return (line: string): Speech => {
    if (RUN_HEADER.test(line)) return { speaker: 'header', text: line.trim() };
    const [prefix] = /^(####|>)( |$)/.exec(line) ?? [];
    if (prefix) isPadded ??= line.endsWith('  ');
    if (prefix && (line.endsWith('  ') || !(isPadded || isInCode))) {
      speaker = prefix.startsWith('#') ? 'user' : 'tool';
      isInCode = false;
      return { speaker, text: line.slice(prefix.length).trimEnd() };
    }
    if (line.trim()) speaker = 'assistant';
    if (line.startsWith('```')) isInCode = !isInCode;
    return { speaker, text: line };
  };
}

import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onceAcrossStreams } from '../../store/transcripts/once.js';
import { placeholderOf } from '../../store/transcripts/placeholder.js';
import { identifyFile, readerNamed } from '../../store/transcripts/readers.js';

export const scratchFolder = () => fs.mkdtempSync(join(tmpdir(), 'reading-'));

/** Writes text, bytes, or a list of records as JSON Lines. */
export function scratchFile(name, content, folder = scratchFolder()) {
  const file = join(folder, name);
  fs.mkdirSync(dirname(file), { recursive: true });
  const lines = Array.isArray(content) && content.map((record) => `${JSON.stringify(record)}\n`);
  fs.writeFileSync(file, lines ? lines.join('') : content);
  return file;
}

async function recordsOf(source) {
  const records = [];
  for await (const batch of readerNamed(source.reader).records(source)) records.push(...batch);
  return records.map(({ value }) => value);
}

/** What a reader makes of streams, each a source with its `records`. */
function interpret(streams) {
  const [entries, calls] = [new Map(), new Map()];
  const found = { facts: {}, subagents: {}, unknown: [] };
  const sink = onceAcrossStreams({
    entry: (entry) => entries.set(entry.id, entry),
    call: (call) => calls.set(call.id, call),
    facts: (facts) => Object.assign(found.facts, facts),
    subagent: (id, about) => (found.subagents[id] = { ...found.subagents[id], ...about }),
    unknown: (type) => found.unknown.push(type),
  });
  for (const { records, ...source } of streams) {
    found.facts = { ...source.facts, ...found.facts };
    const interpreter = readerNamed(source.reader).interpret(sink, source);
    for (const record of records) if (!placeholderOf(record)) interpreter.take(record);
    interpreter.end();
  }
  const sum = (kind) => [...calls.values()].reduce((total, call) => total + call[kind], 0);
  const ofType = (wanted) => [...entries.values()].filter(({ type }) => type === wanted);
  return {
    ...found,
    entries: [...entries.values()],
    calls: [...calls.values()],
    prompts: ofType('user').map(({ content }) => content),
    tools: ofType('tool'),
    /** Input, output, cache reads and cache writes. */
    tokens: ['input', 'output', 'cache_read', 'cache_creation'].map(sum),
  };
}

async function streamsOf(...files) {
  const sources = (await Promise.all(files.map(identifyFile))).flat();
  return Promise.all(sources.map(async (source) => ({ ...source, records: await recordsOf(source) })));
}

/** Reads the files of one session. */
export const read = async (...files) => interpret(await streamsOf(...files));

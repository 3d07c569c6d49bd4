import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { basename, posix } from 'node:path';
import { isObject, type JsonObject, tryParseJson } from '../../../../store/base/json.js';
import { agentOfLabel } from '../../../../store/transcripts/entire/reader.js';
import { identifyFile } from '../../../../store/transcripts/readers.js';
import { objectOf, stringOf } from '../../../../store/transcripts/values.js';
import type { Annotation } from '../builder.js';
import { createdAt, findParts, type Part, REFS } from './entire-checkpoints.js';
import { noHistory, SourceRepository, type Unpacked } from './history.js';

const NEWLINE = Buffer.from('\n');

/** Early versions put the day in front of the agent's id, so a session that ran overnight has two. */
const sessionIdOf = ({ metadata }: Part) => stringOf(metadata.session_id)?.replace(/^\d{4}-\d\d-\d\d-/, '');

export async function unpackEntire(dir: string, into: Unpacked) {
  const repository = await SourceRepository.open(dir);
  if (!repository)
    throw noHistory(`${dir} is not a git repository.`, 'Name the code repository that entire recorded in.');
  try {
    const parts = await findParts(repository, into);
    if (parts.length === 0 && into.skipped.length === 0) {
      throw noHistory(
        `${dir} holds no checkpoints of entire.`,
        `An ordinary clone leaves the newer ones out. Fetch them: git fetch origin '+${REFS}*:${REFS}*'`,
      );
    }
    const project = { remote: await repository.remote(), project: basename(dir).replace(/\.git$/, '') };
    const sessions = new Map<string, Part[]>();
    for (const part of parts) {
      const id = sessionIdOf(part) ?? part.files.originOf(part.folder);
      sessions.set(id, [...(sessions.get(id) ?? []), part]);
    }
    const links = parts.map((part) => ({
      checkpoint: stringOf(part.metadata.checkpoint_id) ?? '',
      session: sessionIdOf(part) ?? '',
      branch: stringOf(part.metadata.branch) ?? null,
    }));
    into.links.set(dir, links.reverse());
    for (const [id, own] of sessions) await unpackSession(id, own, project, into);
  } finally {
    repository.close();
  }
}

/** A transcript as one checkpoint has it. */
interface Copy {
  part: Part;
  path: string;
  bytes: Buffer;
}

/** `parts` are oldest first. */
async function unpackSession(id: string, parts: Part[], project: Annotation['facts'], into: Unpacked) {
  const folder = createHash('sha1').update(id).digest('hex');
  const name = id.replace(/[^\w-]/g, '_').slice(0, 100);
  const summary = parts.map(({ metadata }) => summaryOf(objectOf(metadata.summary))).findLast(Boolean);
  const [first] = parts;
  let count = 0;
  const write = ({ part, path, bytes }: Copy, file = `${name}.jsonl`) => {
    const written = into.write(`${folder}/${count++}/${file}`, bytes, part.files.originOf(path));
    // A transcript without times is dated by its file.
    if (createdAt(part)) fs.utimesSync(written, new Date(createdAt(part)), new Date(createdAt(part)));
    const facts = { ...project, user: (first ?? part).author, branch: stringOf(part.metadata.branch) };
    into.annotations.set(written, {
      summary,
      facts,
      agent: agentOfLabel(stringOf(part.metadata.agent) ?? ''),
    });
    return written;
  };

  const own = await distinctCopies(parts, (part) => ownTranscript(part, into));
  const files = own.map((copy) => write(copy));
  const areRead = await Promise.all(files.map((file) => identifyFile(file).catch(() => undefined)));
  // Where the agent's own format is unknown or absent, entire's short form still has the conversation.
  const short = areRead.some(Boolean) ? [] : await distinctCopies(parts, shortTranscript);
  for (const file of short.length > 0 ? files : []) into.annotations.delete(file);
  for (const copy of short) write(copy);
  for (const copy of await subagentTranscripts(parts, own))
    write(copy, `${name}/subagents/${posix.basename(copy.path)}`);

  const newest = parts.at(-1);
  const path = posix.join(newest?.folder ?? '', 'full.jsonl');
  if (newest && own.length + short.length === 0)
    into.skip(newest.files.originOf(path), 'entire stored no transcript for this session');
}

/**
 * Most checkpoints hold their session from its beginning, so that they are the start of a later one and are left out.
 * Those of the first versions hold only what was new.
 */
async function distinctCopies(parts: Part[], read: (part: Part) => Promise<Copy[]>) {
  const kept: Copy[] = [];
  for (const part of parts.toReversed()) {
    const copies = await read(part);
    kept.unshift(
      ...copies.filter(
        ({ bytes }) => !kept.some((later) => later.bytes.subarray(0, bytes.length).equals(bytes)),
      ),
    );
  }
  return kept;
}

/** A checkpoint is complete, so its last line is not one that a writer has yet to finish. */
const terminated = (bytes: Buffer) => (bytes.at(-1) === NEWLINE[0] ? bytes : Buffer.concat([bytes, NEWLINE]));

async function ownTranscript(part: Part, into: Unpacked): Promise<Copy[]> {
  const { files, folder } = part;
  const names = (await files.namesIn(folder)).filter((name) => /^full\.(jsonl|log)(\.\d+)?$/.test(name));
  const chunks: Copy[] = [];
  for (const path of names.sort().map((name) => posix.join(folder, name))) {
    const bytes = await files.read(path);
    if (bytes?.length) chunks.push({ part, path, bytes });
  }
  const [first] = chunks;
  if (!first) return [];
  // A large JSON document is split into documents that each have some of its messages.
  const document = chunks.length > 1 && tryParseJson(first.bytes.toString());
  if (isObject(document) && Array.isArray(document.messages)) return chunks;

  const bytes =
    chunks.length > 1
      ? Buffer.concat(chunks.flatMap((chunk) => [chunk.bytes, NEWLINE]).slice(0, -1))
      : first.bytes;
  const recorded = (await files.read(posix.join(folder, 'content_hash.txt')))?.toString().trim();
  if (recorded && recorded !== `sha256:${createHash('sha256').update(bytes).digest('hex')}`) {
    into.warnings.push(
      `${files.originOf(first.path)} does not match the hash that entire recorded. It was imported all the same.`,
    );
  }
  return [{ ...first, bytes: terminated(bytes) }];
}

async function shortTranscript(part: Part): Promise<Copy[]> {
  const path = posix.join(part.folder, 'transcript.jsonl');
  const bytes = await part.files.read(path);
  return bytes?.length ? [{ part, path, bytes: terminated(bytes) }] : [];
}

/** A checkpoint keeps the subagents of all its sessions together, each under the id of the call that started it. */
async function subagentTranscripts(parts: Part[], own: Copy[]) {
  return distinctCopies(parts, async (part) => {
    const tasks = posix.join(part.top, 'tasks');
    const copies = [];
    for (const call of await part.files.namesIn(tasks)) {
      for (const name of await part.files.namesIn(`${tasks}/${call}`)) {
        const agent = /^agent-(.+)\.jsonl$/.exec(name)?.[1];
        const isMentioned = () =>
          own.some(({ bytes }) => bytes.includes(call) || bytes.includes(agent ?? call));
        const path = `${tasks}/${call}/${name}`;
        const bytes =
          agent && (part.sessionsInCheckpoint === 1 || isMentioned()) && (await part.files.read(path));
        if (bytes) copies.push({ part, path, bytes: terminated(bytes) });
      }
    }
    return copies;
  });
}

function summaryOf({ intent, outcome, friction, open_items }: JsonObject): Annotation['summary'] {
  const title = stringOf(intent);
  const list = (heading: string, items: JsonObject[string]) =>
    Array.isArray(items) &&
    items.length > 0 &&
    `${heading}: ${items.filter((item) => typeof item === 'string').join('; ')}`;
  const text = [stringOf(outcome) ?? title, list('Friction', friction), list('Still open', open_items)]
    .filter(Boolean)
    .join('\n\n');
  return title ? { by: 'entire', fields: { title, summary: text } } : undefined;
}

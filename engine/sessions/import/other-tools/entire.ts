import { createHash } from 'node:crypto';
import { basename, posix } from 'node:path';
import { type JsonObject, tryParseJson } from '../../../../store/base/json.js';
import type { Snapshot } from '../../../../store/git/snapshot.js';
import { objectOf, objectsOf, stringOf } from '../../../../store/transcripts/values.js';
import type { Annotation } from '../builder.js';
import { noHistory, SourceRepository, type Unpacked } from './history.js';

const BRANCH = 'entire/checkpoints/v1';
const DATE_PREFIX = /^\d{4}-\d\d-\d\d-/;
const REFS = 'refs/entire/checkpoints/';

/** One session's folder in one checkpoint. */
interface Part {
  snapshot: Snapshot;
  folder: string;
  /** The checkpoint's own folder. */
  top: string;
  transcript: string;
  metadata: JsonObject;
  author: string | undefined;
}

const jsonAt = async (snapshot: Snapshot, path: string) =>
  objectOf(tryParseJson((await snapshot.text(path)) ?? ''));

/** Reads both of entire's layouts: one branch of all checkpoints, and a ref for each. */
export async function unpackEntire(dir: string, into: Unpacked) {
  const repository = await SourceRepository.open(dir);
  if (!repository)
    throw noHistory(`${dir} is not a git repository.`, 'Name the code repository that entire recorded in.');
  try {
    const parts = await findParts(repository);
    if (parts.length === 0) {
      throw noHistory(
        `${dir} holds no checkpoints of entire.`,
        `An ordinary clone leaves the newer ones out. Fetch them: git fetch origin '+${REFS}*:${REFS}*'`,
      );
    }
    const project = { remote: await repository.remote(), project: basename(dir).replace(/\.git$/, '') };
    const sessions = new Map<string, Part[]>();
    for (const part of parts) {
      const id = stringOf(part.metadata.session_id) ?? `${part.snapshot.commit} ${part.folder}`;
      sessions.set(id, [...(sessions.get(id) ?? []), part]);
    }
    const links = parts.map(({ metadata: { checkpoint_id, session_id, branch } }) => ({
      checkpoint: stringOf(checkpoint_id) ?? '',
      session: stringOf(session_id)?.replace(DATE_PREFIX, '') ?? '',
      branch: stringOf(branch) ?? null,
    }));
    into.links.set(dir, links);
    for (const [id, own] of sessions) await unpackSession(id, own, project, into);
  } finally {
    repository.close();
  }
}

async function findParts(repository: SourceRepository): Promise<Part[]> {
  const patterns = [`refs/heads/${BRANCH}`, `refs/remotes/*/${BRANCH}`, REFS];
  const parts = new Map<string, Part>();
  for (const line of await repository.lines(
    'for-each-ref',
    '--format=%(refname) %(authorname)',
    ...patterns,
  )) {
    const [, ref = '', author] = /^(\S+) (.*)/.exec(line) ?? [];
    const snapshot = await repository.at(ref);
    if (!snapshot) continue;
    const authors = ref.startsWith(REFS) ? new Map([['', author]]) : await authorsOn(repository, ref);
    for (const [top, author] of authors) {
      for (const part of await partsOf(snapshot, top)) {
        parts.set((await snapshot.entry(part.folder))?.id ?? '', { ...part, snapshot, top, author });
      }
    }
  }
  const timeOf = ({ metadata }: Part) => Date.parse(stringOf(metadata.created_at) ?? '') || 0;
  return [...parts.values()].sort((a, b) => timeOf(b) - timeOf(a));
}

/** Each checkpoint's folder on the branch, with whoever first wrote it. */
async function authorsOn(repository: SourceRepository, ref: string) {
  const authors = new Map<string, string | undefined>();
  let author: string | undefined;
  for (const line of await repository.lines(
    'log',
    '--no-show-signature',
    '--no-renames',
    '-m',
    '--format=%x01%an',
    '--name-only',
    ref,
    '--',
  )) {
    const top = /^(\w{2}\/\w+)\/metadata\.json$/.exec(line)?.[1];
    if (line.startsWith('\x01')) author = line.slice(1);
    else if (top) authors.set(top, author);
  }
  return authors;
}

async function partsOf(snapshot: Snapshot, top: string) {
  const root = await jsonAt(snapshot, posix.join(top, 'metadata.json'));
  const listed = objectsOf(root.sessions).flatMap(({ metadata }) => stringOf(metadata) ?? []);
  // Its paths start at the branch's top, also where the checkpoint has a ref of its own.
  const folders = listed.map((path) => posix.join(top, /(?:^|\/)(\d{1,4})\/[^/]+$/.exec(path)?.[1] ?? ''));
  const parts = [];
  for (const folder of listed.length || !root.session_id ? folders : [top]) {
    const path = folder === '.' ? '' : folder;
    const transcript = posix.join(
      path,
      (await snapshot.entry(posix.join(path, 'full.log'))) ? 'full.log' : 'full.jsonl',
    );
    parts.push({
      folder: path,
      transcript,
      metadata: await jsonAt(snapshot, posix.join(path, 'metadata.json')),
    });
  }
  return parts;
}

/** `parts` are newest first. Each holds the session from its beginning, so most are the start of a later one. */
async function unpackSession(id: string, parts: Part[], project: Annotation['facts'], into: Unpacked) {
  const folder = createHash('sha1').update(id).digest('hex');
  const name = id
    .replace(DATE_PREFIX, '')
    .replace(/[^\w-]/g, '_')
    .slice(0, 100);
  const summary = parts.map(({ metadata }) => summaryOf(objectOf(metadata.summary))).find(Boolean);
  const kept: Buffer[] = [];
  for (const [at, part] of parts.entries()) {
    const { snapshot, metadata, author } = part;
    const origin = `${snapshot.commit?.slice(0, 12)}:${part.transcript}`;
    const annotation = { summary, facts: { ...project, user: author, branch: stringOf(metadata.branch) } };
    const add = (file: string, bytes: Buffer, from: string) =>
      into.annotations.set(into.write(`${folder}/${at}/${file}`, bytes, from), annotation);
    for (const { path } of await snapshot.files(posix.join(part.top, 'tasks'))) {
      const bytes = /\/agent-[^/]+\.jsonl$/.test(path) && (await snapshot.read(path));
      if (bytes) add(posix.basename(path), bytes, path);
    }
    const bytes = await readTranscript(part, origin, into);
    if (!bytes || kept.some((later) => later.subarray(0, bytes.length).equals(bytes))) continue;
    kept.unshift(bytes);
    add(`${name}.jsonl`, bytes, origin);
  }
  const [newest] = parts;
  if (kept.length === 0 && newest)
    into.skipped.push({ path: newest.transcript, reason: 'entire stored no transcript for this session' });
}

async function readTranscript({ snapshot, folder, transcript }: Part, origin: string, into: Unpacked) {
  const chunks: Buffer[] = [];
  for (let chunk = await snapshot.read(transcript); chunk;) {
    chunks.push(chunk);
    chunk = await snapshot.read(`${transcript}.${String(chunks.length).padStart(3, '0')}`);
  }
  if (!chunks[0]?.length) return undefined;
  const bytes = Buffer.concat(chunks.flatMap((chunk) => [chunk, Buffer.from('\n')]).slice(0, -1));
  const recorded = (await snapshot.text(posix.join(folder, 'content_hash.txt')))?.trim();
  if (recorded && recorded !== `sha256:${createHash('sha256').update(bytes).digest('hex')}`) {
    into.warnings.push(
      `${origin} does not match the hash that entire recorded. It was imported all the same.`,
    );
  }
  // A checkpoint is complete, so its last line is not one that a writer has yet to finish.
  return bytes.at(-1) === 0x0a ? bytes : Buffer.concat([bytes, Buffer.from('\n')]);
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

// conversations/<id>/: a lasting thread. It holds no text of its own; that is in its agents' sessions.
import * as z from 'zod';
import { tryParseJson } from '../../base/json.js';
import type { Snapshot } from '../../git/snapshot.js';
import { readExisting } from '../../git/trees.js';
import type { Finding } from '../../ledger/findings.js';
import { fileNameOf } from '../../ledger/paths.js';
import type { Transaction } from '../../ledger/transaction.js';
import { documentOfRedacted } from '../../redact/assemble.js';
import type { Redacted, RedactedBytes, Redactor } from '../../redact/types.js';
import { PROVIDERS } from './providers.js';

export const CONVERSATIONS = 'conversations';

const time = z.iso.datetime();

const metaSchema = z.looseObject({
  id: z.string(),
  /** `workflow`, `cli`, or a channel's name. */
  origin: z.string(),
  workflow_id: z.string().optional(),
  channel_id: z.string().optional(),
  workspace: z.string().optional(),
  worktree: z.boolean().default(false),
  preset: z.string().optional(),
  active_agent: z.enum(PROVIDERS),
  created_at: time,
  last_active: time,
});

const agentSchema = z.looseObject({
  provider: z.enum(PROVIDERS),
  model: z.string().optional(),
  tools: z.array(z.string()).default([]),
  /** The agent's own id of its session, by which it is resumed. Absent after a reset. */
  resume_key: z
    .string()
    .regex(/^\w[\w-]*$/)
    .optional(),
  /** The short ids of all its sessions, oldest first. */
  sessions: z.array(z.string()).default([]),
  last_active: time,
});

export type ConversationAgent = z.output<typeof agentSchema>;
export type Conversation = z.output<typeof metaSchema> & { agents: ConversationAgent[] };

export const conversationFolder = (id: string) => `${CONVERSATIONS}/${fileNameOf(id)}`;

/** The folder of the conversation that a file is part of. An id with a slash has its folder further down. */
export const folderHolding = (path: string) =>
  /^conversations\/(?:.*\+[\da-f]{8}|[^/]+)(?=\/)/s.exec(path)?.[0];

export const foldersOf = (files: readonly { path: string }[]) => [
  ...new Set(files.map(({ path }) => folderHolding(path) ?? path)),
];

/** Those of the conversation `fix` leave out the files of `fix/cart`, which are below its folder. */
export const filesOfConversation = async (snapshot: Snapshot, folder: string) =>
  (await snapshot.files(folder)).filter(({ path }) => folderHolding(path) === folder);

/** Undefined also when it is damaged, which `verify` reports. */
export async function conversationAt(snapshot: Snapshot, folder: string): Promise<Conversation | undefined> {
  const read = async (file: string) => tryParseJson((await snapshot.text(`${folder}/${file}`)) ?? '');
  const meta = metaSchema.safeParse(await read('meta.json')).data;
  const agents = meta && z.array(agentSchema).safeParse(await read('agents.json')).data;
  return agents && { ...meta, agents };
}

export const readConversation = (snapshot: Snapshot, id: string) =>
  conversationAt(snapshot, conversationFolder(id));

/** A team's rule for ids and hex strings must not cut the links, so these fields are never redacted. */
const LINKS = new Set([
  ...['id', 'origin', 'workflow_id', 'channel_id', 'active_agent', 'created_at', 'last_active'],
  ...['provider', 'resume_key', 'sessions'],
]);

const wordsIn = (record: object) =>
  Object.fromEntries(Object.entries(record).filter(([key]) => !LINKS.has(key)));

/** The content of each of its files, by name. */
function filesOf({ agents, ...meta }: Conversation, redactor: Redactor) {
  const hide = (record: object) => ({ ...record, ...redactor.value(wordsIn(record)) });
  return new Map([
    ['meta.json', documentOfRedacted(hide(meta))],
    ['agents.json', documentOfRedacted(agents.map(hide))],
  ]);
}

export function writeConversation(transaction: Transaction, conversation: Conversation) {
  for (const [name, text] of filesOf(conversation, transaction.redactor))
    transaction.write(`${conversationFolder(conversation.id)}/${name}`, text);
}

/** The files of a stored conversation that `redactor` changes, by path. */
export async function redactStoredConversation(snapshot: Snapshot, folder: string, redactor: Redactor) {
  const conversation = await conversationAt(snapshot, folder);
  const own = conversation && filesOf(conversation, redactor);
  const { agents = [], ...meta } = conversation ?? {};
  const words = new Map([
    ['meta.json', [meta]],
    ['agents.json', agents],
  ]);
  const changed = new Map<string, Redacted | RedactedBytes>();
  for (const { path, id } of await filesOfConversation(snapshot, folder)) {
    const name = path.slice(folder.length + 1);
    const text = own?.get(name);
    if (text) {
      const before = words.get(name)?.map(wordsIn);
      if (JSON.stringify(before) !== JSON.stringify(redactor.value(before))) changed.set(path, text);
    } else {
      const bytes = await readExisting(snapshot.objects, id);
      const hidden = redactor.bytes(bytes);
      if (!hidden.equals(bytes)) changed.set(path, hidden);
    }
  }
  return changed;
}

export async function verifyConversations(snapshot: Snapshot): Promise<Finding[]> {
  const findings = foldersOf(await snapshot.files(CONVERSATIONS)).map(async (path): Promise<Finding[]> => {
    const found = await conversationAt(snapshot, path);
    if (found && conversationFolder(found.id) === path) return [];
    const fix = `Restore it from an earlier commit: \`git log -- ${path}\` lists them.`;
    return [{ level: 'problem', path, message: 'This is not the conversation that its name promises.', fix }];
  });
  return (await Promise.all(findings)).flat();
}

// conversations/<id>/: a lasting thread. It holds no text of its own; that is in its agents' sessions.
import * as z from 'zod';
import type { Snapshot } from '../git/snapshot.js';
import { tryParseJson } from '../json.js';
import type { Finding } from '../ledger/findings.js';
import type { Transaction } from '../ledger/transaction.js';
import type { Redacted } from '../redact/types.js';
import { fileNameOf } from '../runs/format.js';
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

/** Undefined also when it is damaged, which `verify` reports. */
export async function conversationAt(snapshot: Snapshot, folder: string): Promise<Conversation | undefined> {
  const read = async (file: string) => tryParseJson((await snapshot.text(`${folder}/${file}`)) ?? '');
  const meta = metaSchema.safeParse(await read('meta.json')).data;
  const agents = meta && z.array(agentSchema).safeParse(await read('agents.json')).data;
  return agents && { ...meta, agents };
}

export const readConversation = (snapshot: Snapshot, id: string) =>
  conversationAt(snapshot, conversationFolder(id));

export function writeConversation(transaction: Transaction, { agents, ...meta }: Conversation) {
  const folder = conversationFolder(meta.id);
  // A team's rule for ids and hex strings must not cut the links.
  const write = (file: string, value: unknown) =>
    transaction.write(`${folder}/${file}`, `${JSON.stringify(value, null, 2)}\n` as Redacted);
  const { workspace, preset } = meta;
  write('meta.json', { ...meta, ...transaction.redactor.value({ workspace, preset }) });
  write(
    'agents.json',
    agents.map((agent) => ({ ...agent, tools: transaction.redactor.value(agent.tools) })),
  );
}

export async function verifyConversations(snapshot: Snapshot): Promise<Finding[]> {
  const findings = [...(await snapshot.list(CONVERSATIONS)).keys()].map(async (name): Promise<Finding[]> => {
    const path = `${CONVERSATIONS}/${name}`;
    const found = await conversationAt(snapshot, path);
    if (found && conversationFolder(found.id) === path) return [];
    const fix = `Restore it from an earlier commit: \`git log -- ${path}\` lists them.`;
    return [{ level: 'problem', path, message: 'This is not the conversation that its name promises.', fix }];
  });
  return (await Promise.all(findings)).flat();
}

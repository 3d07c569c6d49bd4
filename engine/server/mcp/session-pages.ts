// A session for a model to read, a page at a time.
import * as z from 'zod';
import { DaybookError } from '../../../store/base/errors.js';
import { clip } from '../../../store/base/text/clip.js';
import { costOf } from '../../../store/base/text/cost.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { readCursor } from '../../../store/queries/paging.js';
import { showSession, type ShownEntry, type ShownSession } from '../../../store/queries/session.js';
import { findSession, sessionNameInput } from '../../../store/queries/sessions.js';
import { shownText } from '../../../store/transcripts/values.js';
import { encodeCursor, PAYLOAD_BYTES, startOf, bytesInAnswer } from './fit.js';

const BRIEF_LENGTH = 1200;
const REMEMBERED_MS = 30_000;

export const pageInput = z.object({
  name: sessionNameInput,
  from_seq: z
    .int()
    .min(0)
    .default(1)
    .describe('The entry to start at, such as a little before the `seq` of a hit.'),
  cursor: z.string().optional().describe('The `next_cursor` of the previous page.'),
  full: z.boolean().default(false).describe('Whether to give tool calls and thinking whole, not cut short.'),
  subagent: z
    .string()
    .optional()
    .describe("Reads this subagent's conversation. An entry names it under `spawned`."),
});

let recent: { revision: string; shown: Promise<ShownSession> } | undefined;

/** The last one is kept for a while, since its next page is likely to be asked for. */
export async function shownSession(ledger: Ledger, given: string) {
  const { name, revision } = await findSession(ledger, given);
  if (recent?.revision === revision) return recent.shown;
  const own = (recent = { revision, shown: showSession(ledger, { name }) });
  const forget = () => void (recent === own && (recent = undefined));
  setTimeout(forget, REMEMBERED_MS).unref();
  own.shown.catch(forget);
  return own.shown;
}

function contentOf({ type, content, command, tool_input, tool_output }: ShownEntry, full: boolean) {
  const brief = (text: string) =>
    full || text.length <= BRIEF_LENGTH
      ? text
      : `${clip(text, BRIEF_LENGTH)} [${text.length} characters with full: true]`;
  if (type !== 'tool') return type === 'user' || type === 'assistant' ? content : brief(content);
  return [command ?? (shownText(tool_input) || content), tool_output]
    .flatMap((text) => (text ? brief(text) : []))
    .join('\n→ ');
}

function openingOf({ session, summary }: ShownSession, entry_count: number) {
  const { name, title, project, agent, user, branch, started_at, status, reconstructed, origin } = session;
  const short = (text: string | null) => text && startOf(text, 500);
  return {
    name,
    title: short(title),
    project: short(project),
    agent: short(agent),
    user: short(user),
    branch: short(branch),
    started_at,
    status,
    reconstructed: reconstructed ?? undefined,
    origin: origin?.name ?? undefined,
    ...costOf(session),
    entry_count,
    summary: startOf(summary.summary, 6000),
  };
}

export async function sessionPage(
  ledger: Ledger,
  { name, from_seq, cursor, full, subagent }: z.output<typeof pageInput>,
) {
  const shown = await shownSession(ledger, name);
  const all =
    subagent === undefined ? shown.entries : shown.subagents.find(({ id }) => id === subagent)?.entries;
  if (!all) {
    throw new DaybookError('unknown-subagent', {
      message: `The session has no subagent "${subagent}".`,
      fix: 'Pass the `spawned` of one of its entries.',
    });
  }
  const count = z.int().min(0);
  const [first, offset, whole] = readCursor(cursor, z.tuple([count, count, z.boolean()])) ?? [
    from_seq,
    0,
    full,
  ];
  const session = openingOf(shown, all.length);
  const entries = [];
  let room = PAYLOAD_BYTES - bytesInAnswer(session);
  for (const entry of all.slice(Math.max(0, first - 1))) {
    const { seq, type, ts, tool_name, is_error, declined, spawned, inherited, reconstructed } = entry;
    const facts = {
      seq,
      type,
      ts: type === 'user' ? ts : undefined,
      tool_name: tool_name ? clip(tool_name, 200) : undefined,
      is_error: is_error || undefined,
      declined,
      inherited: inherited || undefined,
      reconstructed,
      spawned,
    };
    const skipped = seq === first ? offset : 0;
    const content = contentOf(entry, whole).slice(skipped);
    room -= bytesInAnswer({ ...facts, content: '', continues: true });
    const fits = content.length <= room && bytesInAnswer(content) <= room;
    if (fits) {
      entries.push({ ...facts, content });
      room -= bytesInAnswer(content);
      continue;
    }
    const start = entries.length ? '' : startOf(content, room);
    if (start) entries.push({ ...facts, content: start, continues: true });
    return {
      session,
      entries,
      next_seq: seq,
      next_cursor: encodeCursor([seq, skipped + start.length, whole]),
    };
  }
  return { session, entries, next_seq: null, next_cursor: null };
}

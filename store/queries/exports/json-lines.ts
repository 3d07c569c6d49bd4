import { MAX_HISTORY_LINE_BYTES } from '../../base/limits.js';
import { clip } from '../../base/text/clip.js';
import { proseOf } from '../../records/sessions/summaries/plan.js';
import { THINKING_SOURCE } from '../../transcripts/prior-history.js';
import type { ShownEntry, ShownSession } from '../session.js';

const CUT = '\n[cut: a line of this format is limited to 1 MiB]';
const LONG_FIELDS = ['tool_output', 'tool_input', 'content'] as const;

function recordOf(entry: ShownEntry, seq: number) {
  const { id, ts, type, content, tool_name, tool_input, tool_output, is_error, is_plan, images } = entry;
  const input =
    typeof tool_input === 'string' || tool_input === null ? tool_input : JSON.stringify(tool_input);
  const said = is_plan ? proseOf(entry) : content;
  return {
    seq,
    type: type === 'thinking' ? 'system' : type,
    content: said.trim() ? said : images?.length ? '[image]' : '[empty]',
    ts: ts ?? undefined,
    source: type === 'thinking' ? THINKING_SOURCE : undefined,
    tool_name: tool_name ?? undefined,
    tool_input: input ?? undefined,
    tool_output: tool_output ?? undefined,
    is_error: is_error || undefined,
    declined: entry.declined,
    reply: entry.reply,
    reconstructed: entry.reconstructed,
    is_plan: is_plan || undefined,
    entry_id: id,
  };
}

/** Cuts the longest text until the line fits. */
function lineOf(record: ReturnType<typeof recordOf>): string {
  const line = JSON.stringify(record);
  const share = MAX_HISTORY_LINE_BYTES / Buffer.byteLength(line);
  if (share >= 1) return line;
  const longest = LONG_FIELDS.reduce((a, b) =>
    (record[a]?.length ?? 0) >= (record[b]?.length ?? 0) ? a : b,
  );
  const text = record[longest] ?? '';
  if (text.length < 100 * CUT.length) return line;
  return lineOf({ ...record, [longest]: clip(text, Math.floor(text.length * share * 0.95)) + CUT });
}

/** The main conversation, as `capture-prior` takes it. */
export function sessionAsJsonLines({ session, entries }: ShownSession) {
  const _meta = {
    schema_version: '1',
    source: 'daybook_export',
    agent_id: session.short_id,
    agent_type: session.agent,
    // Not `session_id`, which would file the copy as the prior history of its own original.
    exported_from: session.id,
    session_title: session.title,
    username: session.user,
    model: session.models[0],
    cwd: session.cwd ?? undefined,
    branch: session.branch ?? undefined,
    started_at: session.started_at,
    message_count: entries.length,
    time_range: { earliest: session.started_at, latest: session.ended_at },
  };
  const lines = [JSON.stringify({ _meta }), ...entries.map((entry) => lineOf(recordOf(entry, entry.seq)))];
  return `${lines.join('\n')}\n`;
}

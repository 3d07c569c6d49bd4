import { KB } from '../../../store/base/limits.js';
import { formatCost } from '../../../store/base/text/cost.js';
import { formatCompact, plural } from '../../../store/base/text/format.js';
import type { ShownEntry, ShownSession } from '../../../store/queries/session.js';
import { entryAnchor, paths } from '../../paths.js';
import type { Clock } from '../../text/clock.js';
import { dayHeading } from '../../text/days.js';
import type { Attachments } from '../attachments.js';
import { brief, totalTokens } from '../elements.js';
import { weigh } from '../weight.js';
import { fold } from './fold.js';
import {
  type Activity,
  type Item,
  type Mark,
  type Message,
  type Permalink,
  permalinkOf,
  type Subagent,
} from './items.js';
import { describeCall, planOf } from './tool-call.js';

type ShownSubagent = ShownSession['subagents'][number];

const INLINE_SUBAGENT_BYTES = 40 * KB;
const MOST_PICTURES = 40;
const MARK_LABELS: Record<string, string> = {
  compaction: 'The conversation was compacted',
  placeholder: 'A record could not be read',
};
const NOTICE_NAMES: Record<string, string> = { command: 'Command', error: 'Error' };

/** Turns a session's entries into the items that the viewer shows. */
export class Transcript {
  readonly items: Item[];
  /** The subagents that are too long to stand in place. */
  readonly apart: { folder: string; title: string; note: string; items: Item[] }[] = [];
  readonly #turns;
  readonly #unplaced;

  /** `folder` is null when everything must stay in one page. */
  constructor(
    private readonly shown: ShownSession,
    private readonly folder: string | null,
    private readonly attachments: Attachments,
    private readonly clock: Clock,
  ) {
    this.#turns = new Map(shown.turns.map((turn) => [turn.id, turn]));
    this.#unplaced = new Map(shown.subagents.map((subagent) => [subagent.id, subagent]));
    const marksBefore = this.#marker();
    this.items = shown.entries.flatMap((entry, at) => [...marksBefore(entry, at), this.#item(entry)]);
    for (const subagent of this.#unplaced.values()) this.items.push(this.#uncalled(subagent));
  }

  #marker() {
    const { entries, session } = this.shown;
    const origin = session.origin?.name ? paths.session(session.origin.name) : undefined;
    let day = this.clock.day(session.started_at);
    return (entry: ShownEntry, at: number): Mark[] => {
      const labels: Mark['label'][] = [];
      if (entry.inherited && at === 0) labels.push({ text: 'Copied from an earlier session', to: origin });
      if (!entry.inherited && entries[at - 1]?.inherited) labels.push({ text: 'Forked here' });
      const today = this.clock.day(entry.ts);
      if (today > day) labels.push({ text: dayHeading((day = today)) });
      if (entry.follows === null && at > 0) labels.push({ text: 'A branch from the beginning' });
      if (entry.follows) {
        const prompt = brief(this.#turns.get(entry.follows)?.prompt ?? 'an earlier turn', 50);
        labels.push({ text: `A branch after “${prompt}”`, to: permalinkOf(entry.follows) });
      }
      return labels.map((label) => ({ kind: 'mark', label }));
    };
  }

  #item(entry: ShownEntry): Item {
    const { type, kind = 'notice', content } = entry;
    const { user, agent } = this.shown.session;
    const plan = type === 'tool' ? planOf(entry) : entry.is_plan && type !== 'user' ? content : undefined;
    if (plan) return this.#message(entry, 'plan', 'Plan', plan);
    if (type === 'user')
      return { ...this.#message(entry, 'prompt', user), aside: this.#costOfTurn(entry.id) };
    if (type === 'assistant') return this.#message(entry, 'reply', agent);
    if (type === 'tool') return this.#call(entry);
    if (type === 'thinking')
      return { ...this.#activity(entry, 'thinking', 'Thinking'), body: this.attachments.prose(content) };
    if (kind === 'task') return this.#message(entry, 'task', 'Task');

    const detail = this.attachments.panel(content);
    const text = MARK_LABELS[kind];
    if (text)
      return {
        kind: 'mark',
        ...this.#permalink(entry),
        label: { text },
        detail: content ? detail : undefined,
      };
    return {
      ...this.#activity(entry, 'notice', NOTICE_NAMES[kind] ?? 'Notice'),
      failed: kind === 'error',
      panels: [detail],
    };
  }

  #permalink({ id, ts }: Pick<ShownEntry, 'id' | 'ts'>): Permalink {
    return { anchor: entryAnchor(id), href: permalinkOf(id), time: this.clock.time(ts) };
  }

  #pictures({ images = [] }: ShownEntry) {
    return images.slice(0, MOST_PICTURES).map(({ data }) => this.attachments.picture(data));
  }

  #message(entry: ShownEntry, kind: Message['kind'], who: string, text = entry.content): Message {
    const body = this.attachments.prose(text);
    return { kind, ...this.#permalink(entry), who: brief(who), body, pictures: this.#pictures(entry) };
  }

  #activity(entry: ShownEntry, kind: Activity['kind'], name: string): Activity {
    const preview = this.#preview(entry.content);
    return {
      kind,
      ...this.#permalink(entry),
      name,
      preview,
      failed: false,
      panels: [],
      pictures: this.#pictures(entry),
    };
  }

  #preview(text: string) {
    return { html: this.attachments.markup.text(brief(this.#shorten(text.slice(0, 1000)), 140)) };
  }

  #call(entry: ShownEntry): Activity {
    const subagent = this.#unplaced.get(entry.spawned ?? '');
    // A subagent's transcript opens with its task and closes with its answer, which are all that the call holds.
    const isRepeated = subagent?.entries[0]?.kind === 'task' && !entry.is_error;
    return Object.assign(
      this.#activity(entry, 'tool', brief(entry.tool_name ?? 'Tool', 48)),
      describeCall(isRepeated ? { ...entry, tool_input: null } : entry, this.attachments, this.#shorten),
      { failed: entry.is_error, subagent: subagent && this.#place(subagent) },
    );
  }

  /** A subagent whose call the transcript lacks. */
  #uncalled(subagent: ShownSubagent): Activity {
    const link = this.#permalink({ id: `subagent-${subagent.id}`, ts: subagent.entries[0]?.ts ?? null });
    const preview = this.#preview(subagent.description ?? subagent.id);
    const empty = { failed: false, panels: [], pictures: [] };
    return { kind: 'notice', ...link, name: 'Subagent', preview, ...empty, subagent: this.#place(subagent) };
  }

  #place({ id, type, description, entries, model_calls, ...cost }: ShownSubagent): Subagent {
    this.#unplaced.delete(id);
    const items = entries.map((entry) => this.#item(entry));
    const title = brief([type ?? 'Subagent', description].filter(Boolean).join(': '));
    const calls = plural(entries.filter((entry) => entry.type === 'tool').length, 'tool call');
    const note = model_calls ? `${calls} · ${formatCost(cost)}` : calls;
    const blocks = fold(items);
    if (this.folder === null || weigh(blocks) <= INLINE_SUBAGENT_BYTES) return { title, note, blocks };
    const folder = `${this.folder}subagents/${this.apart.length + 1}/`;
    this.apart.push({ folder, title, note, items });
    return { title, note, blocks: [], to: folder };
  }

  #costOfTurn(id: string) {
    const turn = this.#turns.get(id);
    if (!turn?.model_calls) return undefined;
    return `${formatCompact(totalTokens(turn.tokens))} tokens · ${formatCost(turn)}`;
  }

  readonly #shorten = (text: string) => {
    const root = this.shown.session.project_root;
    return root && root.length > 1 ? text.replaceAll(`${root}/`, '') : text;
  };
}

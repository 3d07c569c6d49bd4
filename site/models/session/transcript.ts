import { KB } from '../../../store/base/limits.js';
import { formatCost } from '../../../store/base/text/cost.js';
import { formatCompact, plural } from '../../../store/base/text/format.js';
import type { ShownEntry, ShownSession } from '../../../store/queries/session.js';
import { personFinder } from '../../../store/queries/what-was-said.js';
import { wasTurnedDown } from '../../../store/records/sessions/summaries/plan.js';
import { planHeadingOf } from '../../../store/records/sessions/summaries/title.js';
import { paths } from '../../paths.js';
import type { Clock } from '../../text/clock.js';
import { dayHeading } from '../../text/days.js';
import type { Attachments } from '../attachments.js';
import { brief, totalTokens } from '../elements.js';
import { weigh } from '../weight.js';
import { fold } from './fold.js';
import { type Activity, type Item, type Mark, permalinkOf, type Subagent } from './items.js';
import { Messages } from './messages.js';
import { describeCall, planOf, subjectOf } from './tool-call.js';

type ShownSubagent = ShownSession['subagents'][number];

const INLINE_SUBAGENT_BYTES = 40 * KB;
const MARK_LABELS: Record<string, string> = {
  compaction: 'The conversation was compacted',
  placeholder: 'A record could not be read',
};
const PERHAPS_ACCEPTED = 'Recorded as declined, as a plan also is when it is accepted with an empty context.';
const NOTICE_NAMES: Record<string, string> = { command: 'Command', error: 'Error' };

/** Turns a session's entries into the items that the viewer shows. */
export class Transcript {
  readonly items: Item[];
  /** The subagents that are too long to stand in place. */
  readonly apart: { folder: string; title: string; note: string; items: Item[] }[] = [];
  readonly #turns;
  readonly #unplaced;
  readonly #messages;
  readonly #personOf;

  /** `folder` is null when everything must stay in one page. */
  constructor(
    private readonly shown: ShownSession,
    private readonly folder: string | null,
    private readonly attachments: Attachments,
    private readonly clock: Clock,
  ) {
    this.#turns = new Map(shown.turns.map((turn) => [turn.id, turn]));
    this.#unplaced = new Map(shown.subagents.map((subagent) => [subagent.id, subagent]));
    this.#messages = new Messages(attachments, clock);
    this.#personOf = personFinder(shown);
    const marksBefore = this.#marker();
    this.items = shown.entries.flatMap((entry, at) => [...marksBefore(entry, at), ...this.#items(entry)]);
    for (const subagent of this.#unplaced.values()) this.items.push(this.#uncalled(subagent));
  }

  #marker() {
    const { entries, session } = this.shown;
    const { name, title } = session.origin ?? {};
    const copied = name
      ? { text: `Copied from “${brief(title ?? name, 60)}”`, to: paths.session(name) }
      : { text: 'Copied from a session that is not in this ledger' };
    let day = this.clock.day(session.started_at);
    return (entry: ShownEntry, at: number): Mark[] => {
      const labels: Mark['label'][] = [];
      if (entry.inherited && at === 0) labels.push(copied);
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

  #items(entry: ShownEntry): Item[] {
    return [this.#item(entry), ...this.#messages.remarksOn(entry, this.#personOf(entry))];
  }

  #item(entry: ShownEntry): Item {
    const { type, kind = 'notice', content } = entry;
    const plan = type === 'tool' ? planOf(entry) : entry.is_plan && type !== 'user' ? content : undefined;
    if (plan && entry.declined) return this.#declinedPlan(entry, plan);
    if (plan) return this.#messages.of(entry, 'plan', 'Plan', plan);
    if (type === 'user')
      return {
        ...this.#messages.of(entry, 'prompt', this.#personOf(entry)),
        aside: this.#costOfTurn(entry.id),
      };
    if (type === 'assistant') return this.#messages.of(entry, 'reply', this.shown.session.agent);
    if (type === 'tool') return this.#call(entry);
    if (type === 'thinking')
      return { ...this.#activity(entry, 'thinking', 'Thinking'), body: this.attachments.prose(content) };
    if (kind === 'task') return this.#messages.of(entry, 'task', 'Task');

    const detail = this.attachments.panel(content);
    const text = MARK_LABELS[kind];
    if (text)
      return {
        kind: 'mark',
        ...this.#messages.permalink(entry),
        label: { text },
        detail: content ? detail : undefined,
      };
    return {
      ...this.#activity(entry, 'notice', NOTICE_NAMES[kind] ?? 'Notice'),
      failed: kind === 'error',
      panels: [detail],
    };
  }

  #activity(entry: ShownEntry, kind: Activity['kind'], name: string): Activity {
    const preview = this.#preview(entry.type === 'tool' ? subjectOf(entry) : entry.content);
    return {
      kind,
      ...this.#messages.permalink(entry),
      name,
      preview,
      failed: false,
      declined: entry.declined,
      reconstructed: entry.reconstructed,
      panels: [],
      pictures: this.#messages.pictures(entry),
    };
  }

  #declinedPlan(entry: ShownEntry, plan: string): Item {
    const next = this.shown.entries.find(({ type, seq }) => type === 'user' && seq > entry.seq);
    if (!wasTurnedDown(entry, next?.content))
      return { ...this.#messages.of(entry, 'plan', 'Plan', plan), lead: PERHAPS_ACCEPTED };
    const preview = this.#preview(planHeadingOf(entry) ?? plan);
    return { ...this.#activity(entry, 'tool', 'Plan'), preview, body: this.attachments.prose(plan) };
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
    const link = this.#messages.permalink({
      id: `subagent-${subagent.id}`,
      ts: subagent.entries[0]?.ts ?? null,
    });
    const preview = this.#preview(subagent.description ?? subagent.id);
    const empty = { failed: false, panels: [], pictures: [] };
    return { kind: 'notice', ...link, name: 'Subagent', preview, ...empty, subagent: this.#place(subagent) };
  }

  #place({ id, type, description, entries, model_calls, ...cost }: ShownSubagent): Subagent {
    this.#unplaced.delete(id);
    const items = entries.flatMap((entry) => this.#items(entry));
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

import { clip, oneLine } from '../../../base/text/clip.js';
import { formatCount, plural } from '../../../base/text/format.js';
import type { Entry, FileChange, ModelCall, SessionFacts } from '../../../transcripts/types.js';
import { chaptersOf, isRealPrompt, runsTests, type Action, isInjected } from './chapters.js';
import { Ending } from './ending.js';
import { isDiagram, splitFences } from './fences.js';
import { totalByFile, withObserved } from './files-changed.js';
import { PlanFinder, proseOf } from './plan.js';
import { completeSummary, type SubagentWork, type Summary } from './summary.js';
import { headline, planHeadingOf, saysSomething } from './title.js';

const QUOTE_LENGTH = 200;
const LONGEST_GIVEN_TITLE = 200;
const LONGEST_DIAGRAM = 20_000;
const MOST_DIAGRAMS = 50;

/** What a summary keeps of an entry. */
interface Trace extends Action, Pick<Entry, 'subagent' | 'inherited' | 'is_error' | 'declined'> {
  position: number;
  /** The start of a prompt that says something. */
  request?: string;
  planHeading?: string;
  changes?: FileChange[];
  diagrams?: string[];
}

export interface SummaryContext {
  /** The top of the code repository. Changed files are named from here, else from the session's folder. */
  projectRoot?: string;
  subagents?: ReadonlyMap<string, { type?: string; description?: string }>;
  /** Each once. They give the subagents' tokens. */
  calls?: Iterable<ModelCall>;
  /** The files that snapshots saw change. */
  observed?: Summary['files_changed'];
  /** Each with the id of the call that made it. */
  commits?: { id: string; commit: string; subject: string; at: string | null }[];
}

/** A slice of a string keeps the whole of it in memory, and a copy does not. */
const detached = (text: string) => Buffer.from(text).toString();

function diagramsIn(prose: string) {
  if (!/mermaid/i.test(prose)) return undefined;
  const diagrams = splitFences(prose).filter(
    (block) => isDiagram(block) && block.text.length <= LONGEST_DIAGRAM,
  );
  return diagrams.slice(0, MOST_DIAGRAMS).map(({ text }) => detached(text.trim()));
}

/** The summary that every session has, computed from its entries as they stream by. */
export class SummaryBuilder {
  readonly #traces = new Map<string, Trace>();
  readonly #plans = new PlanFinder();
  readonly #ending = new Ending();

  /** An entry given again under its id replaces the earlier one, in place. */
  add(entry: Entry): void {
    const { id, type, content, subagent, inherited, is_error, declined, tool_category, command } = entry;
    const position = this.#traces.get(id)?.position ?? this.#traces.size;
    const trace: Trace = { id, position, subagent, inherited, is_error, declined, tool_category };
    if (type === 'tool') {
      trace.tool_name = entry.tool_name ?? 'tool';
      trace.runsTests = command !== undefined && runsTests(command);
      trace.changes = entry.changes?.map(({ path, added, removed }) => ({
        path: detached(path),
        added,
        removed,
      }));
    }
    if (subagent === undefined) {
      if (type === 'user') {
        trace.prompt = headline(content);
        trace.isRealPrompt = isRealPrompt(content);
        if (saysSomething(content) && !isInjected(content)) trace.request = headline(content, QUOTE_LENGTH);
      }
      trace.planHeading = planHeadingOf(entry);
      this.#ending.add(entry, position);
      trace.diagrams = diagramsIn(proseOf(entry));
      this.#plans.add(entry, position);
    }
    this.#traces.set(id, trace);
  }

  build(facts: SessionFacts, context: SummaryContext = {}): Summary {
    const all = [...this.#traces.values()];
    const own = all.some(({ inherited }) => !inherited) ? all.filter(({ inherited }) => !inherited) : all;
    const filesOf = (traces: Trace[]) => totalByFile(traces, facts.cwd, context.projectRoot);
    const calls = [...(context.calls ?? [])].filter(
      ({ subagent, inherited }) => subagent !== undefined && inherited !== true,
    );
    const workOf = (isTheirs: (subagent: string) => boolean) => {
      const traces = own.filter(({ subagent }) => subagent !== undefined && isTheirs(subagent));
      return sumWork(
        traces,
        calls.filter(({ subagent = '' }) => isTheirs(subagent)),
        filesOf(traces).length,
      );
    };
    const subagents = [...new Set([...own, ...calls].flatMap(({ subagent }) => subagent ?? []))].map((id) => {
      const { type, description } = context.subagents?.get(id) ?? {};
      return { id, type, description, ...workOf((subagent) => subagent === id) };
    });
    const files_changed = withObserved(filesOf(own), context.observed);
    const request = own.find((trace) => trace.request);
    const asked = request?.planHeading ? `Carry out the plan “${request.planHeading}”.` : request?.request;
    const { line, ...ending } = this.#ending.build(QUOTE_LENGTH);
    return completeSummary({
      ...ending,
      commits: context.commits
        ?.filter(({ id }) => !this.#traces.get(id)?.inherited)
        .map(({ id, ...commit }) => commit),
      title:
        clip(oneLine(facts.title ?? ''), LONGEST_GIVEN_TITLE) ||
        (titleOf(own) ?? titleOf(all) ?? 'Untitled session'),
      summary: [asked && `Asked: ${asSentence(asked)}`, line, describe(own, files_changed, subagents.length)]
        .filter(Boolean)
        .join('\n'),
      chapters: chaptersOf(all.filter(({ subagent }) => subagent === undefined)),
      files_changed,
      ...this.#plans.find(),
      diagrams: [...new Set(all.flatMap(({ diagrams }) => diagrams ?? []))].slice(0, MOST_DIAGRAMS),
      subagents,
      subagent_totals: subagents.length ? { count: subagents.length, ...workOf(() => true) } : null,
    });
  }
}

/** The heading of a plan that was not turned down, else the first prompt that says something, else any. */
function titleOf(traces: Trace[]) {
  const heading = traces.find(({ planHeading, declined }) => planHeading && !declined)?.planHeading;
  const first =
    traces.find(({ request }) => request) ??
    traces.find((trace) => trace.isRealPrompt) ??
    traces.find(({ prompt }) => prompt);
  return heading ?? first?.prompt;
}

const asSentence = (text: string) => (/[\p{L}\p{N}]$/u.test(text) ? `${text}.` : text);

const sum = <Item>(items: readonly Item[], of: (item: Item) => number) =>
  items.reduce((total, item) => total + of(item), 0);

function countTools(traces: Trace[]) {
  const tools = traces.filter(({ tool_name }) => tool_name !== undefined);
  return { tool_calls: tools.length, failed_tool_calls: tools.filter(({ is_error }) => is_error).length };
}

const sumWork = (traces: Trace[], calls: ModelCall[], files_changed: number): SubagentWork => ({
  ...countTools(traces),
  files_changed,
  tokens: {
    input: sum(calls, (call) => call.input),
    output: sum(calls, (call) => call.output),
    cache_read: sum(calls, (call) => call.cache_read),
    cache_creation: sum(calls, (call) => call.cache_creation),
  },
});

function describe(traces: Trace[], files: Summary['files_changed'], subagents: number) {
  const { tool_calls, failed_tool_calls } = countTools(traces);
  const prompts = plural(traces.filter(({ prompt }) => prompt !== undefined).length, 'prompt');
  const declined = traces.filter((trace) => trace.declined).length;
  const exceptions = [
    failed_tool_calls && `${formatCount(failed_tool_calls)} failed`,
    declined && `${formatCount(declined)} declined`,
  ].filter(Boolean);
  const failed = exceptions.length ? ` (${exceptions.join(', ')})` : '';
  const helped = subagents ? `, with ${plural(subagents, 'subagent')}` : '';
  const [added, removed] = [sum(files, (file) => file.added), sum(files, (file) => file.removed)].map(
    formatCount,
  );
  const changed = files.length
    ? `Changed ${plural(files.length, 'file')} (+${added} −${removed}).`
    : 'Changed no files.';
  return `${prompts} and ${plural(tool_calls, 'tool call')}${failed}${helped}. ${changed}`;
}

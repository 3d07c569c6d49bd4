import { isObject } from '../../../base/json.js';
import { clip } from '../../../base/text/clip.js';
import type { Entry } from '../../../transcripts/types.js';
import { splitFences } from './fences.js';
import { PLAN_MARKERS, type Summary } from './summary.js';

type Marker = (typeof PLAN_MARKERS)[number];

const LONGEST_PLAN = 100_000;
/** Only the latest of each kind can win, unless it is given again without its marker. */
const KEPT_OF_EACH = 4;
const HEADING = /^ {0,3}##[ \t]+(final plan|implementation plan|plan)(?![\w-])/gim;

/** What an entry says in words. A tool that proposes a plan says it in its input. */
export function proseOf({
  type,
  content,
  is_plan,
  tool_input,
}: Pick<Entry, 'type' | 'content' | 'is_plan' | 'tool_input'>) {
  if (is_plan) return isObject(tool_input) && typeof tool_input.plan === 'string' ? tool_input.plan : content;
  return type === 'user' || type === 'assistant' ? content : '';
}

function markerOf(entry: Entry, prose: string): Marker | undefined {
  if (!/\S/.test(prose)) return undefined;
  if (entry.is_plan) return entry.is_error || entry.declined ? 'plan' : 'is_plan';
  const headings = (prose.includes('##') ? splitFences(prose) : [])
    .filter(({ language }) => language === undefined)
    .flatMap(({ text }) =>
      Array.from(text.matchAll(HEADING), ([, words = '']) => words.toLowerCase().replace(' ', '_')),
    );
  return (
    PLAN_MARKERS.find((marker) => headings.includes(marker)) ??
    (entry.type === 'assistant' ? 'last_message' : undefined)
  );
}

/** Finds the last entry with the strongest marker. */
export class PlanFinder {
  #candidates: { position: number; marker: Marker; text: string }[] = [];

  add(entry: Entry, position: number) {
    const text = proseOf(entry);
    const marker = markerOf(entry, text);
    this.#candidates = this.#candidates.filter((candidate) => candidate.position !== position);
    if (!marker) return;
    this.#candidates.push({ position, marker, text });
    const surplus = this.#latestFirst(marker)[KEPT_OF_EACH];
    this.#candidates = this.#candidates.filter((candidate) => candidate !== surplus);
  }

  find(): Pick<Summary, 'final_plan' | 'plan_marker'> {
    const [best] = PLAN_MARKERS.flatMap((marker) => this.#latestFirst(marker));
    return {
      final_plan: best ? clip(best.text.trim(), LONGEST_PLAN) : null,
      plan_marker: best?.marker ?? null,
    };
  }

  #latestFirst(marker: Marker) {
    return this.#candidates.filter((each) => each.marker === marker).sort((a, b) => b.position - a.position);
  }
}

import { isObject } from '../../../base/json.js';
import { clip } from '../../../base/text/clip.js';
import type { Entry } from '../../../transcripts/types.js';
import { splitFences } from './fences.js';
import { PLAN_MARKERS, type Summary } from './summary.js';

type Marker = (typeof PLAN_MARKERS)[number];

const LONGEST_PLAN = 100_000;
/** Only the latest of each kind can win, unless it is given again without its marker. */
const KEPT_OF_EACH = 4;
/** Claude Code begins a session with these words when a plan is accepted with an empty context. */
export const PLAN_PROMPT = /^\s*Implement the following plan:?\s*/;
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

/**
 * Claude Code also records a plan as declined when it is accepted with an empty context. Only the person's reply, or a
 * next prompt that asks for something else, shows that they turned it down.
 */
export const wasTurnedDown = ({ declined, reply }: Pick<Entry, 'declined' | 'reply'>, nextPrompt?: string) =>
  declined === true && (!!reply || (nextPrompt !== undefined && !PLAN_PROMPT.test(nextPrompt)));

interface Candidate extends Pick<Entry, 'declined' | 'reply'> {
  position: number;
  marker: Marker;
  text: string;
  nextPrompt?: string;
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
  #candidates: Candidate[] = [];

  add(entry: Entry, position: number) {
    const text = proseOf(entry);
    const marker = markerOf(entry, text);
    this.#candidates = this.#candidates.filter((candidate) => candidate.position !== position);
    if (entry.type === 'user')
      for (const each of this.#candidates)
        if (each.declined && each.position < position) each.nextPrompt ??= text;
    if (!marker) return;
    this.#candidates.push({ position, marker, text, declined: entry.declined, reply: entry.reply });
    const surplus = this.#latestFirst(marker)[KEPT_OF_EACH];
    this.#candidates = this.#candidates.filter((candidate) => candidate !== surplus);
  }

  find(): Pick<Summary, 'final_plan' | 'plan_marker' | 'plan_declined'> {
    const [best] = PLAN_MARKERS.flatMap((marker) => this.#latestFirst(marker));
    return {
      final_plan: best ? clip(best.text.trim(), LONGEST_PLAN) : null,
      plan_marker: best?.marker ?? null,
      plan_declined: best !== undefined && wasTurnedDown(best, best.nextPrompt),
    };
  }

  #latestFirst(marker: Marker) {
    return this.#candidates.filter((each) => each.marker === marker).sort((a, b) => b.position - a.position);
  }
}

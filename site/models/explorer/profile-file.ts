// The file in which a browser gets a month's profile. Each text is written once, and known by its position.
import { FACT_FIELDS } from '../../../store/queries/totals/facts.js';
import type { ProfileFacts } from '../../../store/records/sessions/profile/total.js';

export type ProfileSlice = ProfileFacts & Record<(typeof FACT_FIELDS)[number], string>;

/** An entry's id is most of an item's size, so one that cost less than a cent links only to its session. */
const LEAST_COST_WITH_ENTRY = 1e7;

export interface ProfileFile {
  texts: string[];
  slices: { keys: number[]; causes: number[]; items: number[][]; occurrences: number[][] }[];
}

export function toProfileFile(slices: readonly ProfileSlice[]): ProfileFile {
  const positions = new Map<string, number>();
  const at = (text: string) => positions.get(text) ?? positions.set(text, positions.size).size - 1;
  const packed = slices.map((slice) => ({
    keys: FACT_FIELDS.map((field) => at(slice[field])),
    causes: slice.causes,
    items: slice.items.map(({ kind, name, tool, entry, seq, cost, uses, tokens }) => {
      return [
        at(kind),
        at(name),
        at(tool),
        at(cost < LEAST_COST_WITH_ENTRY ? '' : entry),
        seq,
        cost,
        uses,
        tokens,
      ];
    }),
    occurrences: slice.occurrences.map(({ kind, detail, entry, seq, cost }) => [
      at(kind),
      at(detail),
      at(entry),
      seq,
      cost,
    ]),
  }));
  return { texts: [...positions.keys()], slices: packed };
}

export function fromProfileFile({ texts, slices }: ProfileFile) {
  const text = (position = 0) => texts[position] ?? '';
  return slices.map(({ keys, causes, items, occurrences }) => ({
    ...Object.fromEntries(FACT_FIELDS.map((field, at) => [field, text(keys[at])])),
    causes,
    items: items.map(([kind, name, tool, entry, seq, cost, uses, tokens]) => {
      return {
        kind: text(kind),
        name: text(name),
        tool: text(tool),
        entry: text(entry),
        seq,
        cost,
        uses,
        tokens,
      };
    }),
    occurrences: occurrences.map(([kind, detail, entry, seq, cost]) => {
      return { kind: text(kind), detail: text(detail), entry: text(entry), seq, cost };
    }),
  })) as ProfileSlice[];
}

// What is worth a person's attention in one conversation.
import { clip, oneLine } from '../../../base/text/clip.js';
import { formatCompact, formatDuration, plural } from '../../../base/text/format.js';
import type { ShortEntry } from '../short-entries.js';
import { THRESHOLDS } from './advice.js';
import { costOfCause } from './charges.js';
import { contextSizeOf, type Piece } from './context.js';
import type { ChargedStep, Examined } from './examined.js';
import { errorsMet, failureLoops } from './failures.js';
import { subjectOf } from './subjects.js';
import type { Occurrence } from './types.js';

export const findInConversation = (examined: Examined): Occurrence[] =>
  [
    rebuildsAfterPauses,
    longContexts,
    repeatedReads,
    largeOutputs,
    heavyBase,
    failureLoops,
    errorsMet,
  ].flatMap((find) => find(examined));

const tokensOf = ({ stays }: Piece) => Math.round(stays.reduce((sum, { tokens }) => sum + tokens, 0));
const inTokens = (count: number) => `${formatCompact(count)} tokens`;
const nameOf = (entry: ShortEntry) => {
  const { kind, name } = subjectOf(entry);
  return kind === 'file'
    ? name
    : clip(oneLine(kind === 'command' ? (entry.text ?? name).slice(0, 400) : (entry.tool_name ?? name)), 80);
};

function rebuildsAfterPauses({ steps, placeOf }: Examined) {
  return steps.flatMap(({ call, entries, written, position, profiled, rebuiltTokens }, at): Occurrence[] => {
    const pause = Date.parse(call.ts ?? '') - Date.parse(steps[at - 1]?.call.ts ?? '');
    if (rebuiltTokens < THRESHOLDS.rebuild || !(pause > THRESHOLDS.pauseMinutes * 60_000)) return [];
    const place = placeOf(entries.findLast(({ type }) => type === 'user') ?? written[0]);
    const detail = `${inTokens(rebuiltTokens)} written again after ${formatDuration(pause)}`;
    return [
      {
        kind: 'cache_rebuild',
        ...place,
        detail,
        charges: [[position, costOfCause(profiled, 'cache_rebuild')]],
      },
    ];
  });
}

/** A stretch of large contexts counts if the person could have ended it, which they can only at a prompt. */
function longContexts({ steps, placeOf }: Examined) {
  const stretches: ChargedStep[][] = [[]];
  for (const step of steps) {
    if (contextSizeOf(step.call) > THRESHOLDS.longContext) stretches.at(-1)?.push(step);
    else if (stretches.at(-1)?.length) stretches.push([]);
  }
  const promptsOf = ({ entries }: ChargedStep) => entries.filter(({ type }) => type === 'user');
  return stretches.flatMap((stretch): Occurrence[] => {
    const start = stretch.findIndex((step) => promptsOf(step).length > 0);
    const carried = start < 0 ? [] : stretch.slice(start);
    const prompts = carried.flatMap(promptsOf);
    if (carried.length < THRESHOLDS.longContextCalls || prompts.length < THRESHOLDS.longContextPrompts)
      return [];
    const peak = carried.reduce((most, { call }) => Math.max(most, contextSizeOf(call)), 0);
    const detail = `${plural(prompts.length, 'prompt')} and ${plural(carried.length, 'call')} with up to ${inTokens(peak)}`;
    const charges = carried.map(({ call, position, profiled }): [number, number] => [
      position,
      (contextSizeOf(call) - THRESHOLDS.longContext) * profiled.carriedRate,
    ]);
    return [{ kind: 'long_context', ...placeOf(prompts[0]), detail, charges }];
  });
}

/** The same request with a result of the same length, while the first is still in the context and nothing edited the file. */
function repeatedReads({ steps, pieces, placeOf }: Examined) {
  const resultOf = new Map(
    pieces.filter(({ cause }) => cause === 'tool_results').map((piece) => [piece.entry, piece]),
  );
  const readsOf = new Map<string, Map<string, Piece>>();
  return steps
    .flatMap(({ written }) => written)
    .flatMap((entry): Occurrence[] => {
      for (const { path } of entry.changes ?? []) readsOf.delete(path);
      const piece = resultOf.get(entry);
      const { kind, name } = subjectOf(entry);
      if (!piece || kind !== 'file' || entry.is_error) return [];
      const reads = readsOf.get(name) ?? new Map<string, Piece>();
      const request = `${entry.size} ${entry.output_size}`;
      const earlier = reads.get(request);
      readsOf.set(name, reads.set(request, piece));
      if (
        !earlier?.stays.every(({ last }) => last >= piece.first) ||
        tokensOf(piece) < THRESHOLDS.repeatedRead
      )
        return [];
      return [
        {
          kind: 'repeated_read',
          ...placeOf(entry),
          detail: `${name}, ${inTokens(tokensOf(piece))}`,
          stays: piece.stays,
        },
      ];
    });
}

function largeOutputs({ pieces, placeOf }: Examined) {
  return pieces.flatMap((piece): Occurrence[] => {
    const { cause, entry, stays } = piece;
    if (cause !== 'tool_results' || !entry || tokensOf(piece) < THRESHOLDS.largeOutput) return [];
    return [
      {
        kind: 'large_output',
        ...placeOf(entry),
        detail: `${nameOf(entry)}, ${inTokens(tokensOf(piece))}`,
        stays,
      },
    ];
  });
}

function heavyBase({ steps: [first], pieces, isMain, placeOf }: Examined): Occurrence[] {
  const base = pieces.find(({ cause }) => cause === 'base');
  const prompt = first?.entries.find(({ type }) => type === 'user');
  if (!isMain || !base || !prompt || tokensOf(base) < THRESHOLDS.heavyBase) return [];
  const addedPart = 1 - THRESHOLDS.usualBase / tokensOf(base);
  const stays = base.stays.map((stay) => ({ ...stay, tokens: stay.tokens * addedPart }));
  const detail = `${inTokens(tokensOf(base))} before the first prompt`;
  return [{ kind: 'heavy_base', ...placeOf(prompt), detail, stays }];
}

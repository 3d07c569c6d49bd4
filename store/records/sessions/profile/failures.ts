// The findings that are about failed calls.
import { clip, oneLine } from '../../../base/text/clip.js';
import type { ShortEntry } from '../short-entries.js';
import { THRESHOLDS } from './advice.js';
import { costOfCall } from './charges.js';
import type { ChargedStep, Examined } from './examined.js';
import type { Occurrence } from './types.js';

const TELLS_OF_ERROR =
  /(?<![\w/.-])(?:\w*(?:error|exception)|fatal|panic|fail(?:ed|ure)?|cannot|could not|not found|no such|denied|undefined|unknown|invalid)(?![\w/-]|\.\w)/i;
/** Lines that any failure prints, commands that a task runner echoes, log lines that report no error, and quoted code. */
const SAYS_NOTHING =
  /^(?:Error: )?Exit code -?\d+$|^FAIL\b|(?:task failed|exit(?:ed with)? (?:status|code) \d+)\W*$|^Sibling tool call errored|^(?:\[\S+\] )?[$>] |\b(?:INFO|DEBUG|WARN)\b|[{(]$/;

/** The line of a failed call's output that names its cause, without the numbers that differ from run to run. */
function errorLineOf({ error = '', tool_category }: ShortEntry) {
  const lines = error
    .replace(/<\/?tool_use_error>/g, '')
    .split('\n')
    .map((line) => oneLine(line.slice(0, 400)))
    .filter((line) => line.length > 10 && !SAYS_NOTHING.test(line));
  const line = tool_category === 'shell' ? lines.find((each) => TELLS_OF_ERROR.test(each)) : lines[0];
  return (
    line && clip(line.replace(/\b(?=\w*\d)[0-9a-f]{7,}\b|(?<![A-Za-z\d]|HTTP )\d+(?:\.\d+)*/g, 'N'), 120)
  );
}

const toolCallsOf = ({ written }: ChargedStep) => written.filter(({ type }) => type === 'tool');

/** A tool call's share of the model call that made it. */
const chargeFor = (step: ChargedStep): [number, number] => [
  step.position,
  costOfCall(step.profiled) / toolCallsOf(step).length,
];

/** One call fails with one error in several steps of a turn, and never succeeds in between. */
export function failureLoops({ steps, placeOf }: Examined) {
  const streaks: { entry: ShortEntry; error: string; steps: Set<ChargedStep> }[] = [];
  const open = new Map<string, (typeof streaks)[number]>();
  for (const step of steps) {
    if (step.entries.some(({ type }) => type === 'user')) open.clear();
    for (const entry of toolCallsOf(step)) {
      const attempt = `${entry.tool_name} ${entry.text}`;
      const error = entry.is_error ? errorLineOf(entry) : undefined;
      if (open.get(attempt)?.error !== error) open.delete(attempt);
      if (error === undefined) continue;
      const streak = open.get(attempt) ?? { entry, error, steps: new Set() };
      if (streak.steps.size === 0) streaks.push(streak);
      open.set(attempt, streak);
      streak.steps.add(step);
    }
  }
  return streaks
    .filter((streak) => streak.steps.size >= THRESHOLDS.failuresInLoop)
    .map(({ entry, error, steps: tries }): Occurrence => ({
      kind: 'failure_loop',
      ...placeOf(entry),
      detail: `${clip(oneLine((entry.text ?? '').slice(0, 400)), 80)} failed ${tries.size} times: ${error}`,
      charges: [...tries].slice(1).map(chargeFor),
    }));
}

/** Whether an error is common is told later, across sessions. An edit that missed has no cause that they could share. */
export function errorsMet({ steps, placeOf }: Examined) {
  return steps.flatMap((step) =>
    toolCallsOf(step).flatMap((entry): Occurrence[] => {
      const error = entry.is_error && entry.tool_category !== 'edit' ? errorLineOf(entry) : undefined;
      if (error === undefined) return [];
      // The same words about another file are another error, and the same file has another whole path for each person.
      const [path] = entry.paths ?? [];
      const detail = path ? `${path}: ${error.replace(/:? \S*\/\S*$/, '')}` : error;
      return [{ kind: 'common_error', ...placeOf(entry), detail, charges: [chargeFor(step)] }];
    }),
  );
}

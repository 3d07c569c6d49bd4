import { DaybookError } from '../../base/errors.js';
import { plural } from '../../base/text/format.js';
import type { Finding } from '../../ledger/findings.js';

const MOST_SHOWN = 10;

export const describeFinding = ({ path, line, message }: Finding) =>
  `${path}${line === undefined ? '' : `:${line}`}: ${message}`;

/** The first few of many lines, and how many more there are. */
export function firstLines(lines: readonly string[], noun: string, total = lines.length) {
  const more = total > MOST_SHOWN ? [`… and ${plural(total - MOST_SHOWN, `more ${noun}`)}.`] : [];
  return [...lines.slice(0, MOST_SHOWN), ...more].join('\n');
}

/** Files of a table that cannot be read as they stand. */
export class InvalidTableError extends DaybookError {
  constructor(readonly problems: readonly Finding[]) {
    const [first] = problems;
    const shown = problems.slice(0, MOST_SHOWN);
    super('invalid-table', {
      message: firstLines(shown.map(describeFinding), 'problem', problems.length),
      fix: `${first?.fix} Daybook has changed nothing.`,
      data: { file: first?.path, line: first?.line, problems: shown },
    });
  }
}

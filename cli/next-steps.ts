import { shellWord } from '../store/base/text/shell-word.js';
import { defaultLedgerDir } from '../store/ledger/open.js';
import { paint } from './terminal.js';

export type NextStep = readonly [command: string, purpose: string];

export function nextSteps(steps: readonly NextStep[]) {
  const width = Math.max(...steps.map(([command]) => command.length));
  const lines = steps.map(
    ([command, purpose]) => `  ${command.padEnd(width)}  ${paint('dim', `# ${purpose}`)}`,
  );
  return ['Next:', ...lines].join('\n');
}

/** What to do with a working ledger that is new on this machine. */
export function firstSteps(dir: string, { shared }: { shared: boolean }) {
  const isFoundAnyway = dir === defaultLedgerDir() || dir === process.env.DAYBOOK_LEDGER;
  return nextSteps([
    ...(isFoundAnyway
      ? []
      : [[`export DAYBOOK_LEDGER=${shellWord(dir)}`, 'use it from any folder'] as const]),
    ['daybook import', shared ? 'in a code repository: add its agent sessions' : 'add your agent sessions'],
    ['daybook serve', 'read the ledger in a browser'],
    ...(shared ? [['daybook sync', "send your records and receive the team's"] as const] : []),
  ]);
}

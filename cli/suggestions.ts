import { shellWord } from '../store/base/text/shell-word.js';
import { defaultLedgerDir } from '../store/ledger/open.js';
import { paint } from './terminal.js';

export type Suggestion = readonly [command: string, purpose: string];

export function suggestCommands(suggestions: readonly Suggestion[]) {
  const width = Math.max(...suggestions.map(([command]) => command.length));
  const lines = suggestions.map(
    ([command, purpose]) => `  ${command.padEnd(width)}  ${paint('dim', `# ${purpose}`)}`,
  );
  return ['Next:', ...lines].join('\n');
}

/** What to do with a working ledger that is new on this machine. */
export function firstCommands(dir: string, { shared }: { shared: boolean }) {
  const isFoundAnyway = dir === defaultLedgerDir() || dir === process.env.DAYBOOK_LEDGER;
  return suggestCommands([
    ...(isFoundAnyway
      ? []
      : [[`export DAYBOOK_LEDGER=${shellWord(dir)}`, 'use it from any folder'] as const]),
    ['daybook import', shared ? 'in a code repository: add its agent sessions' : 'add your agent sessions'],
    ['daybook serve', 'read the ledger in a browser'],
    ...(shared ? [['daybook sync', "send your records and receive the team's"] as const] : []),
  ]);
}

import { clip } from '../../../store/base/text/clip.js';
import { spellOutCost } from '../../../store/base/text/cost.js';
import { formatDuration } from '../../../store/base/text/format.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { showRun } from '../../../store/queries/runs.js';
import { outcomeOf } from '../../../store/records/runs/approvals.js';
import { readEngineReport } from '../../../store/records/runs/engine-report.js';
import type { RunState } from '../../../store/records/runs/format.js';

const ERROR_LENGTH = 1000;

/** Indented lines are a block of code, in which no text is Markdown. */
const asCode = (text: string) => clip(text, ERROR_LENGTH).replace(/^/gm, '    ');

/** One pass of an engine, as Markdown for a CI job's page. */
export async function passSummary(ledger: Ledger, runs: readonly RunState[]) {
  const rows = runs.map((run) => {
    const { workflow_id, run_id, error, started_at, ended_at, usage } = run;
    const took = ended_at ? formatDuration(Date.parse(ended_at) - Date.parse(started_at)) : '';
    return `| ${workflow_id} | \`${run_id}\` | ${outcomeOf(run)}${error?.node ? ` at \`${error.node}\`` : ''} | ${took} | ${usage ? spellOutCost(usage) : ''} |`;
  });
  const table = ['| Workflow | Run | Status | Took | Cost |', '| --- | --- | --- | --: | --: |', ...rows];
  const details: string[] = [];
  for (const { run_id, workflow_id } of runs.filter(({ status }) => status === 'failed')) {
    // The engine's copy of the error is not redacted, and the ledger's is.
    const stored = await showRun(ledger, { id: run_id }).catch(() => undefined);
    if (stored?.error)
      details.push(`Run \`${run_id}\` of ${workflow_id} failed:`, asCode(stored.error.message));
  }
  const { left = [], refusals = [] } = readEngineReport(ledger) ?? {};
  const notRun = [...left, ...refusals].map(({ message }) => asCode(message));
  if (notRun.length) details.push('Not run here:', ...notRun);
  const opening = rows.length ? table.join('\n') : left.length ? 'Nothing was run.' : 'Nothing was due.';
  return `${['## Daybook', opening, ...details].join('\n\n')}\n`;
}

import { spellOutCost } from '../../../store/base/text/cost.js';
import { formatDuration } from '../../../store/base/text/format.js';
import type { RunState } from '../../../store/records/runs/format.js';

/** One pass of an engine, as Markdown for a CI job's page. It holds only ids and figures, which need no redaction. */
export function passSummary(runs: readonly RunState[]) {
  const rows = runs.map(({ workflow_id, run_id, status, error, started_at, ended_at, usage }) => {
    const took = ended_at ? formatDuration(Date.parse(ended_at) - Date.parse(started_at)) : '';
    return `| ${workflow_id} | \`${run_id}\` | ${status}${error?.node ? ` at \`${error.node}\`` : ''} | ${took} | ${usage ? spellOutCost(usage) : ''} |`;
  });
  const table = ['| Workflow | Run | Status | Took | Cost |', '| --- | --- | --- | --: | --: |', ...rows];
  return `## Daybook\n\n${rows.length ? table.join('\n') : 'Nothing was due.'}\n`;
}

import { recordingChecks } from '../../engine/sessions/health/doctor.js';
import { ledgerChecks } from '../../store/health/doctor/checks.js';
import { type Diagnosis, diagnose } from '../../store/ledger/check.js';
import { openUnchecked } from '../../store/ledger/open.js';
import { defineCommand } from '../command.js';
import { paint } from '../terminal.js';

const COLOURS = { ok: 'green', fixed: 'cyan', warning: 'yellow', problem: 'red' } as const;
const INDENT = ' '.repeat(9);

export default defineCommand((command, env) =>
  command
    .description('Find what keeps this ledger from being written, synced or recorded to')
    .option('--fix', 'repair what can be repaired without losing anything')
    .action(async ({ fix }) => {
      const result = await diagnose(
        await openUnchecked(env.ledgerDir),
        [...ledgerChecks, ...recordingChecks(env.cwd)],
        { fix },
      );
      env.print(result, ({ checks }) => checks.map(describe).join('\n'));
      if (!result.ok) env.fail();
    }),
);

function describe({ check, status, message, fix }: Diagnosis) {
  const text = [message ? `${check}: ${message}` : check, ...(fix ? [fix] : [])].join('\n');
  return paint(COLOURS[status], status.padEnd(INDENT.length)) + text.replaceAll('\n', `\n${INDENT}`);
}

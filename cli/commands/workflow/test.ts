import { runTests } from '../../../engine/workflows/testing/run-tests.js';
import { plural } from '../../../store/base/text/format.js';
import { savedWorkflow, savedWorkflows } from '../../../store/records/workflows/load.js';
import { requireValid } from '../../../store/records/workflows/workflow.js';
import { defineCommand } from '../../command.js';
import { paint } from '../../terminal.js';

type Result = Awaited<ReturnType<typeof runTests>>;

export default defineCommand((command, env) =>
  command
    .description('Run the tests in __tests__/, with mocked nodes and scratch tables')
    .argument('[id]', 'the workflow (default: all)')
    .option('--live', 'let nodes without a mock start processes and make requests')
    .action(async (id, options) => {
      const ledger = await env.ledger();
      const all = id === undefined ? await savedWorkflows(ledger) : [await savedWorkflow(ledger, id)];
      const workflows: Result[] = [];
      for (const workflow of all.map(requireValid)) workflows.push(await runTests(ledger, workflow, options));
      const tests = workflows.flatMap(({ tests }) => tests);
      const failed = tests.filter(({ passed }) => !passed).length;
      env.print({ ok: failed === 0, passed: tests.length - failed, failed, workflows }, ({ passed }) =>
        [...workflows.map(describe), `${plural(passed, 'test')} passed, ${failed} failed.`].join('\n\n'),
      );
      if (failed) env.fail();
    }),
);

function describe({ workflow, tests, coverage, uncovered }: Result) {
  if (tests.length === 0)
    return `${paint('bold', workflow)} has no tests. They go in workflows/${workflow}/__tests__/.`;
  const lines = tests.flatMap(({ name, file, passed, failures }) => [
    passed ? `  ${paint('green', '✓')} ${name}` : `  ${paint('red', '✗')} ${name} ${paint('dim', file)}`,
    ...failures.map((failure) => `      ${failure}`),
  ]);
  const missed = uncovered.length ? `; never completed: ${uncovered.join(', ')}` : '';
  return [paint('bold', workflow), ...lines, `  Coverage ${Math.floor(coverage * 100)}%${missed}`].join('\n');
}

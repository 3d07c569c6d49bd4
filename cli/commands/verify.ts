import { plural } from '../../store/base/text/format.js';
import { verify } from '../../store/queries/verify.js';
import { defineCommand } from '../command.js';
import { paint } from '../terminal.js';

export default defineCommand((command, env) =>
  command.description('Check every record in the ledger').action(async () => {
    const result = await verify(await env.ledger(), {});
    env.print(result, ({ ok, problems, warnings }) => {
      const listed = (label: string, findings: typeof problems) =>
        findings.map(({ path, line, message, fix }) => {
          const place = message.includes(path) ? '' : `${path}${line ? `:${line}` : ''}: `;
          return `${label} ${place}${message}\n  ${fix}`;
        });
      const counts = `${plural(problems.length, 'problem')}, ${plural(warnings.length, 'warning')}.`;
      return [
        ...listed(paint('red', 'Problem:'), problems),
        ...listed(paint('yellow', 'Warning:'), warnings),
        ok && warnings.length === 0 ? 'The ledger is sound.' : counts,
      ].join('\n');
    });
    if (!result.ok) env.fail();
  }),
);

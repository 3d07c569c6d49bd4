import { Option } from '@commander-js/extra-typings';
import { usageError } from '../../store/base/errors.js';
import { digest } from '../../store/queries/digest.js';
import { AS_MARKDOWN, AS_TEXT, digestIn, type DigestStyle } from '../../store/queries/exports/digest.js';
import { defineCommand } from '../command.js';
import { withSessionFilters } from '../session-filters.js';
import { paint } from '../terminal.js';

const IN_TERMINAL: DigestStyle = {
  ...AS_TEXT,
  heading: (level, text) => paint(level === 3 ? 'underline' : 'bold', text),
  code: (text) => paint('cyan', text),
};

export default defineCommand((command, env) =>
  withSessionFilters(command)
    .description('Say what was done in a period (default: the last 7 days), by person and project')
    .addOption(new Option('--format <name>', 'print Markdown').choices(['md'] as const))
    .action(async ({ format, ...filter }) => {
      if (format && env.json)
        throw usageError('--format and --json both choose the format.', 'Leave one out.');
      env.print(await digest(await env.ledger(), filter), (result) =>
        digestIn(format ? AS_MARKDOWN : IN_TERMINAL, result),
      );
    }),
);

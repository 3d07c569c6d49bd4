import { Option } from '@commander-js/extra-typings';
import { usageError } from '../../../store/base/errors.js';
import { decodeText } from '../../../store/base/text/decode.js';
import { contextFromFile } from '../../../store/records/workflows/template/context-file.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Render one template, to see what it gives')
    .argument('<file>', 'the template, or - for standard input')
    .option(
      '--context <file>',
      'JSON or YAML with Event, Node, Env, Secret, Workflow and Run; needs no ledger',
    )
    .addOption(
      new Option('--run <id>', 'use what this run saw, with names in place of secrets').conflicts('context'),
    )
    .action(async (file, { context, run }) => {
      if (file === '-' && context === '-')
        throw usageError('Only one input can be -.', 'Put the other in a file.');
      const read = async (name: string) => decodeText(await env.readInput(name));
      const template = await read(file);
      const data =
        run === undefined
          ? contextFromFile(context ?? '', context === undefined ? '{}' : await read(context))
          : await (
              await import('../../../engine/workflows/runner/from-ledger.js')
            ).contextOfRun(await env.ledger(), run);
      env.print({ text: renderTemplate(template, data) }, ({ text }) => text.replace(/\n$/, ''));
    }),
);

import fs from 'node:fs';
import { extname, resolve } from 'node:path';
import { Option } from '@commander-js/extra-typings';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { sessionAsJsonLines } from '../../../store/queries/exports/json-lines.js';
import { sessionAsMarkdown } from '../../../store/queries/exports/markdown.js';
import { showSession, type ShownSession } from '../../../store/queries/session.js';
import { defineCommand } from '../../command.js';
import { inert } from '../../terminal.js';

/** By the name that `--format` takes, which is also the file's extension. */
const FORMATS = {
  md: sessionAsMarkdown,
  html: async (shown, ledger) => (await import('../../../site/build/export.js')).sessionAsHtml(shown, ledger),
  jsonl: sessionAsJsonLines,
} satisfies Record<string, (shown: ShownSession, ledger: Ledger) => string | Promise<string>>;

const NAMES = Object.keys(FORMATS) as (keyof typeof FORMATS)[];

export default defineCommand((command, env) =>
  command
    .description('Write a session out as one file')
    .argument('<name>', 'the session')
    .addOption(new Option('--format <format>', 'default: the extension of --out, else md').choices(NAMES))
    .option('--out <file>', 'where to write it (default: standard output)')
    .action(async (name, options) => {
      const out = options.out && options.out !== '-' ? resolve(env.cwd, options.out) : undefined;
      const format = options.format ?? NAMES.find((each) => extname(out ?? '') === `.${each}`) ?? 'md';
      const shown = await showSession(await env.ledger(), { name });
      const content = await Promise.resolve(FORMATS[format](shown, await env.ledger()));
      const about = { session: shown.session.name, format };
      if (out) {
        fs.mkdirSync(resolve(out, '..'), { recursive: true });
        fs.writeFileSync(out, content);
        env.print({ ...about, out }, () => `Wrote ${out}.`);
      } else if (env.json) env.print({ ...about, content }, () => '');
      else process.stdout.write(process.stdout.isTTY ? inert(content) : content);
    }),
);

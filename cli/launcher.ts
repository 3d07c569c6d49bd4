#!/usr/bin/env node
// Starts the bundled command from its compiled form, which is quicker than loading it as modules.
// Another version of Node ignores that form, and compiles the script as usual.
import quickReads from './quick-reads.json' with { type: 'json' };

// Importing these would also load the parts of them that are otherwise loaded on first use.
const fs = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const { Script } = process.getBuiltinModule('node:vm');

type Program = (
  require: NodeJS.Require,
  importModule: (name: string) => Promise<unknown>,
  url: string,
) => void;

/** Claude Code runs the status line after every message, with at most a ledger for an argument. */
const isStatusLine = ([command, flag = '--ledger', ...rest]: string[]) =>
  command === 'statusline' &&
  flag === '--ledger' &&
  rest.length <= 1 &&
  !process.getBuiltinModule('node:tty').isatty(0);

function startProgram() {
  // Taking in code costs time too, so the commands that must start soonest have a bundle that holds only theirs.
  // That saves them about a fifth of their time.
  const words = `${process.argv.slice(2, 4).join(' ')} `;
  const isQuickRead = Object.keys(quickReads).some((command) => words.startsWith(`${command} `));
  const name = isQuickRead ? 'reads' : 'program';
  const source = new URL(`${name}.cjs`, import.meta.url);
  const compiled = new URL(`${name}.v8`, import.meta.url);
  const script = new Script(fs.readFileSync(source, 'latin1'), {
    filename: `daybook/dist/${name}.cjs`,
    cachedData: fs.existsSync(compiled) ? fs.readFileSync(compiled) : undefined,
  });
  if (process.env.DAYBOOK_SAVE_COMPILED)
    process.on('exit', () => fs.writeFileSync(compiled, script.createCachedData()));

  (script.runInThisContext() as Program)(createRequire(source), (name) => import(name), source.href);
}

if (isStatusLine(process.argv.slice(2))) createRequire(import.meta.url)('./statusline.cjs');
else startProgram();

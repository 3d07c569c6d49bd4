// `daybook statusline` as Claude Code runs it, in a small script of its own. See cli/launcher.ts.
import fs from 'node:fs';
import { statusLine } from './line.js';

void statusLine(fs.readFileSync(0, 'utf8'), process.argv.slice(3)).then((line) =>
  fs.writeSync(1, `${line}\n`),
);

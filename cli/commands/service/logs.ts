import { setTimeout as sleep } from 'node:timers/promises';
import { logFiles, logLines } from '../../../engine/desktop/service/log.js';
import { defineCommand, linesOption } from '../../command.js';

const FOLLOW_MS = 500;

export default defineCommand((command, env) =>
  command
    .description("Print the end of the service's log")
    .addOption(linesOption().default(100))
    .option('-f, --follow', 'keep printing; with --json, a line each time')
    .action(async ({ lines: count, follow }) => {
      const print = (lines: string[]) =>
        env.print({ lines, files: logFiles() }, () => lines.join('\n') || 'Nothing has been logged.');
      let seen = logLines();
      print(seen.slice(-count));
      while (follow && (await sleep(FOLLOW_MS, true))) {
        const all = logLines();
        const fresh = all.slice(all.lastIndexOf(seen.at(-1) ?? '') + 1);
        if (fresh.length) print(fresh);
        seen = all;
      }
    }),
);

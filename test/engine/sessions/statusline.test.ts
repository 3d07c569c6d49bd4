import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sessionId } from '../../support/history.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { World, writeFile } from '../../support/world.js';

/** It costs $1.50. */
const ANSWER = {
  usage: {
    input_tokens: 0,
    cache_read_input_tokens: 0,
    cache_creation_input_tokens: 0,
    output_tokens: 100_000,
  },
};

test("the installed line gives the session's cost and today's, and keeps up between counts", () => {
  const w = new World().init();
  const session = new ClaudeSession().prompt('Long ago.').answer('Yes.', ANSWER);
  const other = new ClaudeSession({ id: sessionId(2) });
  // At noon by the command's clock, the test cannot run into the next day.
  const hours = new Date().getUTCHours() - 12;
  const env = { TZ: `Etc/GMT${hours < 0 ? '' : '+'}${hours}` };
  for (const each of [session, other])
    Object.assign(each, { clock: Date.now() - 3_600_000 })
      .prompt('Now.')
      .answer('Yes.', ANSWER);
  other.write(w.home);
  session.fork(sessionId(3)).write(w.home);

  const { file } = w.json(['statusline', '--install']);
  const { command } = JSON.parse(fs.readFileSync(file, 'utf8')).statusLine;
  const line = (more) => {
    const input = JSON.stringify({ session_id: session.id, transcript_path: session.write(w.home), ...more });
    return w.exec('sh', ['-c', command], { input, env }).stdout;
  };
  expect(line({ cost: { total_cost_usd: 1.5 } })).toBe('$3.00 session · $3.00 today · cache cold\n');
  expect(
    line({
      cost: { total_cost_usd: 1.75 },
      context_window: {
        context_window_size: 200_000,
        current_usage: { input_tokens: 200, cache_read_input_tokens: 84_000 },
      },
      prompt_cache: { expires_at: Date.parse('2099-01-01T14:32Z') / 1000 + hours * 3600 },
    }),
  ).toBe('$3.25 session · $3.25 today · 84.2k context (42%) · cache cold at 14:32\n');
  expect(w.exec('sh', ['-c', command], { input: 'not JSON' }).stdout).toBe('\n');
});

test('installing keeps the other settings, and never replaces another status line', () => {
  const w = new World();
  const file = join(w.home, '.claude/settings.json');
  const own = '{\n\t"model": "opus"\n}\n';
  writeFile(file, own);
  for (const flag of ['--install', '--install', '--uninstall']) w.daybook(['statusline', flag]);
  expect(fs.readFileSync(file, 'utf8')).toBe(own);

  const taken = '{"statusLine": {"type": "command", "command": "my-line"}}';
  writeFile(file, taken);
  expect(w.error(['statusline', '--install']).code).toBe('status-line-taken');
  w.daybook(['statusline', '--uninstall']);
  expect(fs.readFileSync(file, 'utf8')).toBe(taken);
});

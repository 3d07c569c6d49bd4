// A cost that is incomplete or approximate says so in every view.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { sessionPage } from '../../../engine/server/mcp/session-pages.js';
import { formatCost, sumCosts } from '../../../store/base/text/cost.js';
import { usageSchema } from '../../../store/records/runs/usage.js';
import { ledgerWith } from '../../support/history.js';
import { ClaudeSession } from '../../support/transcripts.js';

test('the terminal, JSON, CSV, MCP, exports and the site all mark a session and its totals', async () => {
  const usage = { input_tokens: 100_000, cache_read_input_tokens: 0, cache_creation_input_tokens: 0 };
  // Its output count is too low for its text, and Sonnet has no fast rate.
  const session = new ClaudeSession()
    .prompt('Go')
    .answer('word '.repeat(200), { usage: { ...usage, output_tokens: 1, speed: 'fast' } });
  const { w, ledger } = await ledgerWith(session);
  const marks = { cost_usd: 0.300015, cost_incomplete: true, cost_approximate: true };
  const [listed] = w.json(['session', 'list']).sessions;
  expect(listed).toMatchObject(marks);
  expect(w.json(['stats'])).toMatchObject({ ...marks, incomplete_calls: 1, approximate_calls: 1 });
  expect(w.daybook(['stats', '--csv']).stdout).toContain('0.300015,,true,true');
  expect(await sessionPage(ledger, { name: listed.name })).toMatchObject({ session: marks });

  const commands = [
    'stats',
    'session list',
    'session show ID',
    'session export ID --format md',
    'session export ID --format html',
  ];
  for (const command of commands)
    expect(w.daybook(command.replace('ID', listed.name).split(' ')).stdout, command).toContain('~$0.30+');
  const { out } = w.json(['build', '--no-search']);
  for (const page of ['', 'costs', 'projects', 'sessions', `sessions/${listed.name}`])
    expect(fs.readFileSync(`${out}/${page}/index.html`, 'utf8'), page).toContain('~$0.30+');
});

test('a sum keeps the marks of its parts', () => {
  const exact = { cost_usd: 1, cost_incomplete: false, cost_approximate: false };
  const unpriced = { ...exact, cost_usd: null, cost_incomplete: true };
  const sums = [
    [],
    [exact, exact],
    [unpriced],
    [exact, unpriced],
    [{ ...exact, cost_approximate: true }, exact],
  ];
  expect(sums.map(sumCosts).map(formatCost)).toEqual(['$0.00', '$2.00', 'unpriced', '$1.00+', '~$2.00']);
});

test('a run that was stored without marks is incomplete if it has unpriced calls', () => {
  expect(formatCost(usageSchema.parse({ cost_usd: 1, model_calls: 2, unpriced_calls: 1 }))).toBe('$1.00+');
});

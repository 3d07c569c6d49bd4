// format-1/ holds a ledger that the real commands made, and what the library said of it then. Neither is ever made again.
import { expect, test } from 'vitest';
import { openLedger } from '../../store/library.js';
import { ClaudeSession } from '../support/transcripts.js';
import { linesOf, Workshop } from '../support/workflows.js';
import { answersOf, cloneFormat1, FORMAT_1 } from './answers.js';

// It opens only that ledger's one secret, "good morning".
const DAYBOOK_KEY = ['AGE-SECRET-KEY', '1GTQDHVR7DL86CTRRTSN28SSVZ2YJEJHK9DL6M5JDUCX4K83TAKEQUPZHH9'].join(
  '-',
);

/** The first answers, less what has been corrected since. */
function lastingAnswers() {
  const first = Object.fromEntries(linesOf(`${FORMAT_1}/answers.jsonl`).map((line) => JSON.parse(line)));
  const changesWithPrices = ['prices_as_of', 'revision'];
  const lasting = JSON.parse(
    JSON.stringify(first, (key, value) => (changesWithPrices.includes(key) ? undefined : value)),
  );
  for (const { summary, turns } of Object.values(lasting).filter(
    (answer) => answer.summary && answer.entries,
  )) {
    // A computed summary now says what was asked before it gives its counts.
    if (!summary.written) summary.summary = expect.stringContaining(summary.summary);
    // One session's turns are out of order, and its calls were put in the wrong one.
    if (turns.some(({ ts }, at) => ts && ts < turns[at - 1]?.ts)) {
      for (const turn of turns)
        for (const field of ['cost_usd', 'cache_savings_usd', 'model_calls', 'tokens']) delete turn[field];
    }
  }
  return lasting;
}

test('a format 1 ledger gives the same answers once it is migrated, and its records are untouched', async () => {
  const w = cloneFormat1(new Workshop());
  const ledger = await openLedger(w.ledger);
  w.onClose(() => ledger.close());
  const answers = async () =>
    JSON.stringify(await answersOf(ledger), (key, value) => (key === 'revision' ? undefined : value), 1);
  const before = await answers();
  expect(w.json(['migrate'])).toMatchObject({ from: 1, to: 2, skipped: [] });
  expect(await answers()).toBe(before);
  const changed = w.git(w.ledger, 'show', '--name-only', '--format=').split('\n');
  const derived = /^sessions\/.*\/(meta\.json|summary\.(json|md)|(entries|turns|usage)\.jsonl)$/;
  expect(changed.filter((path) => !derived.test(path) && !path.startsWith('schemas/'))).toEqual([
    'daybook.yaml',
  ]);
  expect(w.json(['verify'])).toMatchObject({ problems: [], warnings: [] });
  expect(w.json(['migrate'])).toMatchObject({ from: 2, to: 2 });
});

test('a format 1 ledger opens whole, and gives the answers that it first gave', async () => {
  const w = cloneFormat1(new Workshop());
  const ledger = await openLedger(w.ledger);
  w.onClose(() => ledger.close());
  expect(await answersOf(ledger)).toMatchObject(lastingAnswers());
  expect(w.json(['verify'])).toMatchObject({ problems: [], warnings: [] });
  expect(w.json(['user', 'list']).users).toMatchObject([{ id: 'ada', role: 'admin' }]);
  expect(w.json(['build', '--no-search']).warnings).toEqual([]);
  expect(w.git(w.ledger, 'rev-parse', 'HEAD')).toBe(
    w.git(w.dir, 'ls-remote', `${FORMAT_1}/ledger.bundle`).slice(0, 40),
  );
});

test('work goes on in a format 1 ledger from where it stopped', () => {
  const w = cloneFormat1(new Workshop());
  expect(w.json(['engine', '--once'], { env: { DAYBOOK_KEY } }).runs).toEqual([]);
  const paused = w.runs().find(({ status }) => status === 'paused');
  w.daybook(['runs', 'approve', paused.run_id]);
  w.daybook(['engine', '--once']);
  expect(w.show(paused).status).toBe('success');

  expect(w.run('greet', [], { env: { DAYBOOK_KEY } }).outputs.say.stdout.trim()).toBe('2');
  expect(w.json(['table', 'query', 'parts']).rows.map(({ id }) => id)).toEqual([1, 2, 4, 5]);

  const [kept, deleted] = [1, 3].map(
    (n) => new ClaudeSession({ id: `cccccccc-0000-4000-8000-00000000000${n}` }),
  );
  kept.prompt('Plan Bluebird.').answer('Two steps.').prompt('Go on.').write(w.home);
  deleted.prompt('Forget this.').write(w.home);
  expect(w.json(['import'])).toMatchObject({ imported: 0, updated: 1 });
  expect(w.json(['session', 'show', kept.id]).session).toMatchObject({
    prompts: 2,
    title: 'A plan in two steps',
  });
  w.expectSound();
});

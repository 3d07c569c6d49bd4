// Sessions as the site, the terminal, MCP and the exports show them. All share one ledger and one server.
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { listSessions } from '../../store/queries/index.js';
import { expectAccessible, openTab, PHONE } from '../support/browser.js';
import { sessionId } from '../support/history.js';
import { overStdio } from '../support/mcp.js';
import { serve } from '../support/server.js';
import { Workshop } from '../support/workflows.js';
import { World, writeFile } from '../support/world.js';
import { fillViewerLedger, openCodeForks, TYPED } from './viewer-ledger.js';

const [REVIEWED, LONG, PARTLY_RECALLED] = [1, 2, 3].map(sessionId);

let w, url, nameOf;

beforeAll(async () => {
  w = new Workshop({ lasting: true }).init();
  nameOf = await fillViewerLedger(w);
  ({ url } = await serve(w));
});

afterAll(() => w.close());

async function open(context, path) {
  const page = await openTab(context);
  await page.goto(url + path);
  return page;
}

const pathOf = (id) => `sessions/${nameOf(id)}/`;
const printed = (...words) => w.daybook(words).stdout;
const textsOf = async (page, selector) =>
  (await page.locator(selector).allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
const factOf = (page, label) => page.locator(`.facts > div:has(dt:text-is("${label}")) dd`);
const focusedText = (page) =>
  page.evaluate(() => document.activeElement.querySelector('.prose')?.textContent.trim());

async function expectFitsPhone(page) {
  await page.setViewportSize(PHONE.viewport);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(
    PHONE.viewport.width,
  );
}

test('a prompt is shown as typed, and only an answer as Markdown', async (context) => {
  const page = await open(context, pathOf(REVIEWED));
  const prompt = page.locator('[data-kind=prompt] .prose').first();
  expect(await prompt.innerText()).toBe(TYPED);
  expect(await prompt.locator('a').getAttribute('href')).toBe('https://example.com/a_b_c');
  expect(await textsOf(page, '[data-kind=reply] strong')).toContain('clean');
  const [asked, answered] = await textsOf(page, '.lines > div');
  expect(asked).toMatch(/^Asked Fix src\/__init__\.py and \*\.js or \*\.ts, as <b>here<\/b>/);
  expect(answered).toBe('Last answer Added to __all__.');
});

test('so it is in the terminal and in Markdown', () => {
  const shown = printed('session', 'show', REVIEWED);
  expect(shown).toContain(TYPED.replace(/^(?=.)/gm, '  '));
  expect(shown).toContain('Asked: Fix src/__init__.py and *.js');
  expect(printed('session', 'export', REVIEWED)).toContain(`\`\`\`\`text\n${TYPED}\n\`\`\`\``);
});

test('a lone call shows its command, a declined one is no failure, and what the person said stands open', async (context) => {
  const page = await open(context, pathOf(REVIEWED));
  expect(await textsOf(page, '.transcript > * > details > summary')).toEqual([
    'Thinking Perhaps.',
    'Bash make lint',
    'Skill skill: review',
    '2 tool calls Read, Bash 1 declined',
    'Bash rm -r build declined',
    'AskUserQuestion Which store? Which port?',
    'Plan Rewrite the cart declined',
  ]);
  expect(await page.locator('.transcript .failed, .transcript details[open]').count()).toBe(0);
  expect(await textsOf(page, '[data-kind=remark] > :is(.lead, .prose)')).toEqual([
    'Keep build/__cache__',
    ...['Which store?', 'The __old__ one', 'Which port?', '8080'],
    'Too much',
  ]);
  expect(await textsOf(page, 'h2')).toContain('Declined plan');
  await expectAccessible(page);
  await expectFitsPhone(page);

  expect(printed('session', 'show', REVIEWED)).toMatch(/in answer\n {2}Which store\?\n {2}The __old__ one\n/);
  const exported = printed('session', 'export', REVIEWED);
  expect(exported).toContain('## Declined plan');
  expect(exported).toContain('```text\nKeep build/__cache__\n```');
});

test('a plan that was perhaps accepted with an empty context is not called declined', async (context) => {
  const page = await open(context, pathOf(PARTLY_RECALLED));
  expect(await textsOf(page, '[data-kind=plan] .lead')).toEqual([expect.stringContaining('empty context')]);
  expect(await textsOf(page, 'h2')).toContain('Plan');
});

test('tasks keep their text, and those left open stand in the summary', async (context) => {
  const page = await open(context, pathOf(PARTLY_RECALLED));
  expect(await page.locator('[data-task]').textContent()).toBe('Export it in __init__.py');
  expect(await textsOf(page, '.lines > div')).toContain('Left open Export it in __init__.py');
});

test('a session names all its people and branches, and its active time', async (context) => {
  const page = await open(context, pathOf(REVIEWED));
  const { users, active_seconds } = w.json(['session', 'show', REVIEWED]).session;
  expect([users[1], active_seconds < 60]).toEqual(['Lee', true]);
  expect(await factOf(page, 'People').locator('a').allInnerTexts()).toEqual(users);
  expect(await textsOf(page, '[data-kind=prompt] .who > :first-child')).toEqual(users);
  expect(await factOf(page, 'Active').innerText()).toBe(`${active_seconds}s`);
  await factOf(page, 'Branches').getByText('tax').click();
  await page.getByText(/^1 of \d+ sessions/).waitFor();
  expect(await textsOf(page, '[data-field=duration]')).toEqual([`${active_seconds}s`]);
});

test('the outcome, topics and quality stand on the page and in the list', async (context) => {
  const page = await open(context, pathOf(LONG));
  expect(await factOf(page, 'Quality').innerText()).toContain('0.8');
  await factOf(page, 'Topics').getByText('tests').click();
  await page.getByText(/^1 of \d+ sessions/).waitFor();
  expect((await textsOf(page, '.session-row small'))[0]).toMatch(
    /^Partly done.*quality 0\.8.*Billing, tests$/,
  );
  await page.getByLabel('Outcome').selectOption('Failed');
  await page.getByText('No session matches').waitFor();
  const flags = ['--outcome', 'partial', '--topic', 'billing', '--min-quality', '0.8'];
  expect(w.json(['session', 'list', ...flags]).sessions.map(({ id }) => id)).toEqual([LONG]);
});

test('the list names its zone, and its filters match as `session list` does', async (context) => {
  const page = await open(context, 'sessions/');
  expect(await page.locator('.lede').innerText()).toContain('Europe/Paris');
  const ledger = await w.open();
  const cases = [
    [{ model: 'claude-sonnet-4-5' }, 2],
    [{ model: 'Claude-Sonnet-4-5' }, 2],
    [{ model: 'claude-opus-4' }, 0],
    [{ model: 'claude-*' }, 0],
    [{ provider: 'Anthropic' }, 3],
    [{ agent: 'OpenCode' }, 3],
    [{ user: 'lee' }, 1],
    [{ user: 'lee-laptop', branch: 'tax' }, 1],
    [{ project: 'invoices' }, 1],
    [{ project: 'billing' }, 1],
    [{ project: '/home/lee/shop' }, 1],
    [{ topic: 'BILLING', outcome: 'partial' }, 1],
    [{ min_quality: 0.8 }, 1],
    [{ min_quality: 0.9 }, 0],
    [{ agent: 'claude', since: '2026-03-02', until: '2026-03' }, 3],
  ];
  for (const [filter, count] of cases) {
    const { sessions } = await listSessions(ledger, { ...filter, timezone: 'Europe/Paris' });
    expect(sessions.length, JSON.stringify(filter)).toBe(count);
    await page.evaluate((query) => {
      document.querySelector('#result-count').textContent = '';
      history.pushState(null, '', `?${query}`);
      dispatchEvent(new PopStateEvent('popstate'));
    }, new URLSearchParams(filter).toString());
    await page.locator('#result-count:not(:empty)').waitFor();
    const names = await page.$$eval('.session-row a', (links) =>
      links.map(({ href }) => href.split('/').at(-2)),
    );
    expect(names.sort(), JSON.stringify(filter)).toEqual(sessions.map(({ name }) => name).sort());
  }
});

test('typing a date is one step in the history', async (context) => {
  const page = await open(context, 'sessions/');
  const before = await page.evaluate(() => history.length);
  await page.locator('[name=since]').focus();
  await page.keyboard.type('04012026');
  await page.locator('.chip', { hasText: 'From: 2026-04-01' }).waitFor();
  expect(await page.evaluate(() => history.length)).toBe(before + 1);
  await page.goBack();
  await expect.poll(() => page.locator('[name=since]').inputValue()).toBe('');
});

test('j and k go on from where the reader is, also across pages', async (context) => {
  const page = await open(context, `${pathOf(LONG)}page/2/`);
  await page.keyboard.press('j');
  expect(await focusedText(page)).toBe('Step 21.');
  await page.getByText('Done 29.').evaluate((reply) => scrollBy(0, reply.getBoundingClientRect().top + 5));
  await page.keyboard.press('j');
  expect(await focusedText(page)).toBe('Step 30.');

  await page.evaluate(() => scrollTo(0, 0));
  await page.keyboard.press('k');
  await page.locator('.message:focus', { hasText: 'Done 20.' }).waitFor();
  await page.keyboard.press('j');
  await page.locator('.message:focus', { hasText: 'Step 21.' }).waitFor();
});

test('reconstructed history is marked on the site', async (context) => {
  const page = await open(context, pathOf(PARTLY_RECALLED));
  expect(await textsOf(page, '.advice strong')).toEqual(['Partly reconstructed']);
  expect(await textsOf(page, '.transcript > :has(i:text("reconstructed")) :is(.prose, .preview)')).toEqual([
    'Plan the heron page.',
    'ls',
    'Planned.',
  ]);
  // Search shows this line under each hit.
  expect(await page.locator('.heading').getAttribute('data-pagefind-meta')).toContain('Partly reconstructed');
  await page.goto(`${url}sessions/`);
  expect(await page.locator(`a[href*="${nameOf('recalled')}"] [data-field=notes]`).innerText()).toBe(
    'reconstructed',
  );
});

test('and in the terminal, in hits, over MCP and in exports', async () => {
  expect(printed('session', 'list').match(/\((partly )?reconstructed\)/g)).toHaveLength(2);
  expect(printed('session', 'show', 'recalled')).toMatch(/^Reconstructed\. [^]*#1 · .*reconstructed\n/m);
  const { hits } = w.json(['search', 'heron']);
  const marks = hits.filter(({ session }) => session === nameOf(PARTLY_RECALLED));
  expect(Object.fromEntries(marks.map((hit) => [hit.snippet, hit.reconstructed]))).toEqual({
    'Plan the heron page.': true,
    'Feed the heron.': false,
  });
  expect(printed('search', 'heron').match(/\(reconstructed\)/g)).toHaveLength(2);
  expect(printed('session', 'export', 'recalled')).toMatch(
    /\*\*Reconstructed:\*\*[^]*\*\*Assistant\*\* \(reconstructed\)/,
  );

  const client = await overStdio(w);
  onTestFinished(() => client.close());
  const { session, entries } = await client.call('read_session', { name: PARTLY_RECALLED });
  expect([session.reconstructed, ...entries.map((entry) => entry.reconstructed)]).toEqual([
    ...['part', true, true, true],
    ...Array(4).fill(undefined),
  ]);
});

test('an export that is captured again keeps its marks and replies, and gains none', () => {
  const other = new World().init();
  const captured = (id) => {
    const file = writeFile(other.path('export.jsonl'), printed('session', 'export', id, '--format', 'jsonl'));
    return other.json(['session', 'show', other.json(['capture-prior', file]).session_name]);
  };
  expect(captured(PARTLY_RECALLED).session.reconstructed).toBe('part');
  const { session, entries } = captured(REVIEWED);
  expect([session.reconstructed, entries.find(({ reply }) => reply).reply]).toEqual([
    null,
    'Keep build/__cache__',
  ]);
});

test('a fork names and links its origin, though OpenCode records none', async (context) => {
  const page = await open(context, pathOf('ses_last'));
  await factOf(page, 'Continues').getByText('Totals in ses_fork').click();
  await page.getByRole('link', { name: 'Copied from “Totals in ses_root”' }).click();
  await page.waitForURL(url + pathOf('ses_root'));
  expect(await factOf(page, 'Continues').count()).toBe(0);
  const origin = `“Totals in ses_root” (${nameOf('ses_root')})`;
  expect(printed('session', 'show', 'ses_fork')).toContain(`Continues ${origin}`);
  expect(printed('session', 'export', 'ses_fork')).toContain('**Continues:** “Totals in ses_root”');
});

test('a fork whose origin is missing takes no other copy for it, and finds it when it arrives', () => {
  const other = new World().init();
  const [root, fork, last] = openCodeForks(other);
  const origins = (...files) => {
    other.daybook(['import', ...files]);
    return other.json(['session', 'list']).sessions.map(({ origin }) => origin?.id);
  };
  expect(origins(last, fork).sort()).toEqual(['ses_fork', undefined]);
  expect(other.daybook(['session', 'show', 'ses_fork']).stdout).toContain(
    'a session that is not in this ledger',
  );
  expect(origins(root).sort()).toEqual(['ses_fork', 'ses_root', undefined]);
});

test('a conversation has a page with the messages of all its sessions, and they lead back to it', async (context) => {
  const page = await open(context, '');
  await page.getByRole('link', { name: 'Conversations', exact: true }).click();
  await page.getByRole('link', { name: 'Night/Shift' }).click();
  await page.getByRole('heading', { name: 'Messages' }).waitFor();
  expect(await textsOf(page, '.message .prose')).toEqual([
    'Read __init__.py',
    'I heard.',
    'Start again',
    'I heard.',
  ]);
  await expectAccessible(page);
  await expectFitsPhone(page);
  const address = page.url();
  await page.locator('.mark a').last().click();
  await page.locator('.message:target', { hasText: 'Start again' }).waitFor();
  expect(
    await factOf(page, 'Conversation')
      .locator('a')
      .evaluate(({ href }) => href),
  ).toBe(address);
});

test('a commit names its project as sessions do', async (context) => {
  const page = await open(context, 'commits/c0ffee123456/');
  expect(await page.locator('.lede').innerText()).toContain('Invoices');
  await page.locator('.trail').getByText('Invoices').click();
  await page.getByText('45 prompts, 1m active').waitFor();
});

test('the projects page offers the setting that joins look-alikes, and follows it', async (context) => {
  const page = await open(context, 'projects/');
  expect(await page.locator('tr', { hasText: 'Invoices' }).innerText()).toMatch(/\b1m\b/);
  const setting = await page.locator('.advice code').innerText();
  expect(setting).toMatch(/^projects:\n {2}"shop":\n {4}- "\/home\/dev\/shop"\n {4}- "\/home\/lee\/shop"$/);
  await expectAccessible(page);
  await expectFitsPhone(page);
  const before = w.git(w.ledger, 'show', 'HEAD:daybook.yaml');
  onTestFinished(() => void w.commit({ 'daybook.yaml': before }));
  w.commit({ 'daybook.yaml': `format: 2\n${setting}\n` });
  await page.locator('.advice').waitFor({ state: 'detached' });
  await page.goto(`${url}sessions/?project=shop`);
  await page.getByText(/^5 of \d+ sessions/).waitFor();
});

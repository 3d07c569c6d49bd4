// Every call counts for the right person, branch and project.
import { expect, test } from 'vitest';
import { importSessions } from '../../../../engine/sessions/import/import.js';
import { listProjects, listSessions, showSession, stats, verify } from '../../../../store/queries/index.js';
import { mainFolderOf } from '../../../../store/records/sessions/projects/worktrees.js';
import { ledgerWith, sessionId } from '../../../support/history.js';
import { Agent, Shop } from '../../../support/shop.js';
import { ClaudeSession } from '../../../support/transcripts.js';
import { meet, team } from '../../sync/team.js';

const callsBy = async (ledger, by, filter = {}) =>
  Object.fromEntries(
    (await stats(ledger, { by, ...filter })).groups.map(({ key, model_calls }) => [key, model_calls]),
  );
const file = (clone, session) =>
  importSessions(clone.ledger, { paths: [session.write(`${clone.dir}-home`)] });
const begun = () => new ClaudeSession().prompt('Start the cart.').answer('Started.');
const sessionsIn = (...folders) =>
  folders.map((cwd, at) => new ClaudeSession({ id: sessionId(at + 1), cwd }).prompt('Go.').answer('Done.'));

test('a call counts for the branch that its record names, and the list finds the session by each', async () => {
  const session = new ClaudeSession({ branch: 'cart' }).prompt('One.').answer('A.');
  Object.assign(session, { branch: 'tax' }).tool('Bash', { command: 'ls' }).answer('B.');
  const { ledger } = await ledgerWith(session);
  expect((await stats(ledger, { by: 'branch' })).groups).toMatchObject([
    { key: 'tax', model_calls: 2, prompts: 0, tool_calls: 1 },
    { key: 'cart', model_calls: 1, prompts: 1, tool_calls: 0 },
  ]);
  expect((await listSessions(ledger, { branch: 'cart' })).sessions).toMatchObject([
    { branches: ['tax', 'cart'] },
  ]);
});

test("where records name no branch, git's own output tells of a change", async () => {
  const session = new ClaudeSession({ branch: 'HEAD' })
    .prompt('Branch off.')
    .tool('Bash', { command: 'git switch -c tax' }, "Switched to a new branch 'tax'")
    .tool('Bash', { command: 'cd /tmp/trial && git switch other' }, "Switched to branch 'other'")
    .answer('Done.');
  expect(await callsBy((await ledgerWith(session)).ledger, 'branch')).toEqual({ unknown: 1, tax: 2 });
});

test('hooks tell the branch of each turn, and snapshots the files that a script changed', async () => {
  const shop = new Shop({ files: { 'cart.txt': 'one\n', 'make.sh': 'seq 3 >> cart.txt\n' } }).enable();
  const agent = new Agent(shop);
  agent.session.branch = '.invalid';
  agent.turn('Generate the cart', 'sh make.sh');
  shop.here('record', 'status');
  shop.sh('git switch -qc tax; echo mine > mine.txt');
  agent.ask('Explain it').answer().end();
  shop.here('record', 'status');
  const ledger = await shop.open();
  expect(await callsBy(ledger, 'branch')).toEqual({ main: 2, tax: 1 });
  const { summary } = await showSession(ledger, { name: agent.session.id });
  expect(summary.files_changed).toEqual([{ path: 'cart.txt', added: 3, removed: 0 }]);
});

test('a recording by hand keeps its branches, also where no hook is installed', () => {
  const shop = new Shop();
  shop.here('record', 'start');
  shop.here('record', 'log', '--role', 'user', 'Plan the cart');
  shop.sh('git switch -qc tax');
  shop.here('record', 'log', '--role', 'user', 'Add the tax');
  shop.here('record', 'stop');
  expect(shop.json(['stats', '--by', 'branch']).groups).toMatchObject([
    { key: 'main', prompts: 1 },
    { key: 'tax', prompts: 1 },
  ]);
});

test('whoever continues a session pays for their own turns, also when both go on at once', async () => {
  const { desk, laptop } = await team();
  await file(desk, begun());
  await meet(desk, laptop);
  const theirs = begun();
  theirs.clock += 500;
  theirs.agentId = null;
  await file(laptop, theirs.prompt('Add the tax.').tool('Bash', { command: 'ls' }).answer('Added.'));
  await file(desk, begun().prompt('Add a discount.').answer('Added.'));
  await meet(laptop, desk);
  for (const { ledger } of [desk, laptop])
    expect(await callsBy(ledger, 'user')).toEqual({ desk: 2, laptop: 2 });

  // Importing the other's turns again does not make them one's own.
  await file(desk, theirs);
  expect(await callsBy(desk.ledger, 'user', { user: 'LAPTOP' })).toEqual({ laptop: 2 });
  expect((await listSessions(desk.ledger, { user: 'laptop' })).sessions).toMatchObject([
    { user: 'desk', users: ['desk', 'laptop'] },
  ]);
  expect(await verify(desk.ledger, {})).toMatchObject({ problems: [], warnings: [] });

  desk.save('daybook.yaml', 'format: 2\npeople:\n  Both: [Desk, laptop@example.com]\n');
  expect(await callsBy(desk.ledger, 'user', { user: 'desk' })).toEqual({ Both: 4 });
});

test.each([
  ['/home/dev/shop/.worktrees/dev/tax', '/home/dev/shop'],
  ['/home/dev/shop/.claude/worktrees/brave-otter/web', '/home/dev/shop'],
  ['C:\\code\\shop.worktrees\\tax', 'C:\\code\\shop'],
  ['/home/dev/shop-worktrees/tax', '/home/dev/shop'],
  ['/home/dev/.codex/worktrees/1a2b/shop', '/home/dev/.codex/worktrees/1a2b/shop'],
  ['/Users/dev/code/worktrees/shop', '/Users/dev/code/worktrees/shop'],
  ['/home/dev/.claude-worktrees/shop/tax', '/home/dev/.claude-worktrees/shop/tax'],
])('%s belongs to %s', (folder, main) => {
  expect(mainFolderOf(folder)).toBe(main);
});

test('work trees and the repository that a transcript names make one project, and a setting joins the rest', async () => {
  const sessions = sessionsIn(
    '/home/a/shop',
    '/home/a/shop/.worktrees/2',
    '/home/b/gone',
    '/home/c/shop',
    '/home/c/blog',
  );
  sessions[1].records.push({
    type: 'pr-link',
    prUrl: 'https://example.com/acme/shop/pull/7',
    sessionId: sessions[1].id,
  });
  sessions[2].tool('Bash', { command: 'git push' }, 'To example.com:acme/shop.git\n   1..2  tax -> tax');
  sessions[4].tool('Bash', { command: 'git -C ../shop push' }, 'To example.com:acme/shop.git');
  const { w, ledger } = await ledgerWith(...sessions);
  expect(await callsBy(ledger, 'project')).toEqual({ shop: 4, 'c/shop': 1, blog: 2 });

  const { stderr } = w.daybook(['stats', '--by', 'project']);
  expect(stderr).toContain('These look like one project: shop, c/shop.');
  w.commit({ 'daybook.yaml': `format: 2\n${stderr.slice(stderr.indexOf('projects:'))}` });
  expect(await callsBy(ledger, 'project')).toEqual({ shop: 5, blog: 2 });
  expect((await listProjects(ledger, {})).look_alikes).toEqual([]);

  w.commit({ 'daybook.yaml': 'format: 2\nprojects:\n  Blog: git@example.com:acme/*.git\n' });
  expect(await callsBy(ledger, 'project', { project: 'blog' })).toEqual({ Blog: 6 });
});

import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Agent, Shop } from '../../support/shop.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { eventually } from '../../support/workflows.js';
import { writeFile } from '../../support/world.js';

const RULES = '.daybook/REDACT.md';
const hiding = (word) => `\`\`\`redact\nliteral "${word}" -> [PROJECT]\n\`\`\`\n`;
const objects = (w) => w.git(w.ledger, 'cat-file', '--batch-all-objects', '--batch');
const titles = (w) =>
  w
    .sessions()
    .map(({ title }) => title)
    .sort();

let made = 0;
function sessionIn(w, cwd, prompt, branch = 'main') {
  const id = `bbbbbbbb-0000-4000-8000-${String(++made).padStart(12, '0')}`;
  const session = new ClaudeSession({ id, cwd, branch }).prompt(prompt).answer('Done.');
  session.write(w.home);
  return session;
}

test('an import finds the rules of a branch without the file, and of a work tree that it never saw', () => {
  const w = new Shop();
  w.git(w.code, 'branch', 'old');
  w.commit({ [RULES]: hiding('Bluebird') }, { ledger: w.code });
  w.git(w.code, 'checkout', '-q', '-b', 'newer');
  w.commit({ [RULES]: hiding('Kestrel') }, { ledger: w.code });
  w.git(w.code, 'checkout', '-q', 'old');
  sessionIn(w, w.code, 'Old Bluebird', 'old');
  sessionIn(w, join(w.code, 'deleted/folder'), 'Newer Kestrel', 'newer');
  sessionIn(w, w.path('removed-tree/src'), 'Removed Bluebird');
  sessionIn(w, '/home/somebody/elsewhere', 'Unrelated Kestrel');
  w.json(['import']);
  expect(titles(w)).toEqual(['Newer [PROJECT]', 'Old [PROJECT]', 'Removed [PROJECT]', 'Unrelated Kestrel']);
});

test('a session that grows keeps its rules after its repository is deleted, or else is held back', () => {
  const w = new Shop({ files: { [`till/${RULES}`]: hiding('Bluebird') } });
  const session = sessionIn(w, join(w.code, 'till'), 'Plan Bluebird');
  w.json(['import']);
  fs.rmSync(w.code, { recursive: true });
  session.prompt('Ship Bluebird').write(w.home);
  expect(w.json(['import'])).toMatchObject({ updated: 1, skipped: [] });

  fs.rmSync(join(w.home, '.daybook'), { recursive: true });
  expect(w.json(['import', session.write(w.home)])).toMatchObject({ unchanged: 1, skipped: [] });
  session.prompt('Sell Bluebird').write(w.home);
  expect(w.json(['import'])).toMatchObject({
    updated: 0,
    skipped: [{ held_back: true, reason: expect.stringContaining('rules that cannot be found') }],
  });
  w.write(`till/${RULES}`, hiding('Bluebird'));
  expect(w.json(['import']).updated).toBe(1);
  expect(objects(w)).toContain('Sell [PROJECT]');
  expect(objects(w)).not.toContain('Bluebird');
});

test('a rule that was removed on purpose stops applying', () => {
  const w = new Shop({ files: { [RULES]: hiding('Bluebird') } });
  const shown = () => w.daybook(['redact', 'test', '-'], { cwd: w.code, input: 'Bluebird' }).stdout;
  expect(shown()).toContain('[PROJECT]');
  w.sh(`git rm -q ${RULES}`);
  expect(shown()).toContain('[PROJECT]');
  w.sh('git commit -qm Remove');
  expect(shown()).toContain('Bluebird');
});

test("a removed work tree's own rules cover its recording and its commit's record", async () => {
  const w = new Shop().enable();
  w.sh('git worktree add -q -b feature ../tree; cp -R .claude ../tree');
  const tree = w.path('tree');
  writeFile(join(tree, RULES), hiding('Bluebird'));
  const agent = new Agent(w, tree).turn('Plan Bluebird', 'echo more >> cart.txt');
  w.sh('git commit -qam "Start Bluebird"', { cwd: tree });
  await eventually(() => expect((w.here('status'), objects(w))).toContain('Start [PROJECT]'));
  agent.turn('Ship Bluebird');
  w.here('status');
  w.sh('git worktree remove --force ../tree; git branch -qD feature');
  Object.assign(agent, { cwd: w.code }).end();
  await eventually(() => expect((w.here('status'), objects(w))).toContain('Ship [PROJECT]'));
  expect(objects(w)).not.toContain('Bluebird');
});

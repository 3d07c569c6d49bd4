// The derived files of each format, and what happens when the code that derives them changes.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importSessions } from '../../../../engine/sessions/import/import.js';
import { listSessions, search, showSession, stats, verify } from '../../../../store/queries/index.js';
import { ledgerWith } from '../../../support/history.js';
import { ClaudeSession } from '../../../support/transcripts.js';
import { meet, team } from '../../sync/team.js';

const DECLINED = "The user doesn't want to proceed with this tool use. The user said:\nKeep the quince.";
const tidying = () =>
  new ClaudeSession({ branch: 'cart' })
    .prompt('Tidy the orchard.')
    .tool('Bash', { command: 'rm quince.txt' }, DECLINED, { isError: true })
    .tool('Read', { file_path: '/home/dev/shop/medlar.txt' }, 'ripe')
    .answer('Kept.');
const folderOf = async (ledger) => (await listSessions(ledger, {})).sessions[0].path;
const figures = async (ledger) => (await stats(ledger, { by: 'branch' })).groups;
const TIDIED = [{ key: 'cart', prompts: 1, declined_tool_calls: 1, model_calls: 3, active_seconds: 5 }];

test('totals and search need no transcript', async () => {
  const { w, ledger } = await ledgerWith(tidying());
  const folder = await folderOf(ledger);
  w.git(w.ledger, 'rm', '-q', `${folder}/raw.jsonl`);
  w.git(w.ledger, 'commit', '-qm', 'Leave the transcript out');
  expect(await figures(ledger)).toMatchObject(TIDIED);
  for (const query of ['orchard', 'Keep the quince', 'medlar'])
    expect((await search(ledger, { query })).hits, query).toHaveLength(1);
});

test('a session that earlier code derived is corrected on reading, and one of later code is left alone', async () => {
  const session = tidying();
  const { w, ledger, add } = await ledgerWith(session);
  const folder = await folderOf(ledger);
  const meta = JSON.parse(fs.readFileSync(join(w.ledger, folder, 'meta.json'), 'utf8'));
  const derivedAs = (claude) => ({
    [`${folder}/meta.json`]: JSON.stringify({
      ...meta,
      title: 'Other',
      derived_by: { ...meta.derived_by, readers: { claude } },
    }),
    [`${folder}/usage.jsonl`]: '',
  });

  w.commit(derivedAs(999));
  expect(await add(session)).toMatchObject({ unchanged: 1 });
  expect((await listSessions(ledger, {})).sessions).toMatchObject([{ title: 'Other', model_calls: 0 }]);

  w.commit(derivedAs(0));
  expect(await figures(ledger)).toMatchObject(TIDIED);
  expect((await showSession(ledger, { name: session.id })).session.title).toBe('Tidy the orchard.');
  expect(await verify(ledger, {})).toMatchObject({ problems: [], warnings: [] });
  expect(w.json(['reindex'])).toMatchObject({ corrected: 1 });
});

test('a format 1 ledger gets only format 1 files until one clone migrates it, while another still records', async () => {
  const { w, desk, laptop } = await team();
  const file = (clone, session) =>
    importSessions(clone.ledger, { paths: [session.write(`${clone.dir}-home`)] });
  desk.commit({ 'daybook.yaml': '# Ours\nformat: 1 # Do not edit\nsite: { title: Orchard }\n' });
  await file(desk, tidying());
  await meet(desk, laptop);
  const folder = await folderOf(desk.ledger);
  expect(desk.read(`${folder}/entries.jsonl`)).toBeUndefined();
  expect(desk.read(`${folder}/usage.jsonl`) + desk.read(`${folder}/meta.json`)).not.toMatch(
    /"branch":"|derived_by/,
  );
  expect(await figures(laptop.ledger)).toMatchObject(TIDIED);

  desk.save('daybook.yaml', 'format: 1\n');
  expect(w.error(['migrate'], { ledger: desk.dir }).code).toBe('uncommitted-settings');
  desk.git('checkout', 'daybook.yaml');
  w.daybook(['migrate'], { ledger: desk.dir });
  await file(laptop, tidying().prompt('Prune it too.').answer('Pruned.'));
  await meet(desk, laptop);
  expect(laptop.read('daybook.yaml')).toBe('# Ours\nformat: 2 # Do not edit\nsite: { title: Orchard }\n');
  expect(desk.read(`${folder}/entries.jsonl`)).toContain('Prune it too.');
  expect(await verify(desk.ledger, {})).toMatchObject({ problems: [], warnings: [] });
});

test('a new rule reaches the text in entries.jsonl', async () => {
  const { w } = await ledgerWith(tidying());
  w.commit({ 'REDACT.md': '```redact\nliteral "quince" -> [FRUIT]\n```\n' });
  expect(w.daybook(['redact', 'scan'], { status: 1 }).stdout).toContain('entries.jsonl');
  w.daybook(['redact', 'apply', '--yes']);
  expect(w.git(w.ledger, 'grep', '-l', 'quince')).toBe('REDACT.md');
});

import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findSession, listSessions } from '../../../../store/queries/sessions.js';
import { stats } from '../../../../store/queries/stats.js';
import { verify } from '../../../../store/queries/verify.js';
import { reindex } from '../../../../store/records/sessions/reindex.js';
import { ledgerWith, sessionId } from '../../../support/history.js';
import { ClaudeSession } from '../../../support/transcripts.js';

async function edited(file, change) {
  const sessions = [1, 2].map((id) => new ClaudeSession({ id: sessionId(id) }).prompt('Go').answer('Gone.'));
  const { w, ledger, add } = await ledgerWith(...sessions);
  const folder = (await findSession(ledger, sessionId(1))).path;
  const path = `${folder}/${file}`;
  w.commit({ [path]: change(fs.readFileSync(join(w.ledger, path), 'utf8')) });
  return { w, ledger, add, path, folder, session: sessions[0] };
}

test('figures that no longer follow from the records are a problem, which reindex corrects', async () => {
  const { w, ledger, path } = await edited('usage.jsonl', (text) =>
    text.replace('"output":20', '"output":99'),
  );
  expect(w.json(['verify'], { status: 1 })).toMatchObject({ ok: false, problems: [{ path }] });
  expect(await reindex(ledger)).toEqual({ sessions: 2, corrected: 1, skipped: [] });
  expect((await stats(ledger, {})).tokens.output).toBe(40);
  expect((await verify(ledger, {})).ok).toBe(true);
});

test('a count too large to price is a problem, and the other figures stand', async () => {
  const { ledger, path } = await edited('usage.jsonl', (text) =>
    text.replace('"cache_creation":40', '"cache_creation":1e308'),
  );
  expect((await stats(ledger, {})).tokens.cache_creation).toBe(40);
  expect((await verify(ledger, {})).problems).toMatchObject([{ path }]);
});

test('a damaged record is named by its line, and is never overwritten', async () => {
  const { ledger, add, path, session } = await edited('raw.jsonl', (text) => `${text}<<<<<<< HEAD\n`);
  expect((await verify(ledger, {})).problems).toMatchObject([{ path, line: 3 }]);
  expect((await reindex(ledger)).skipped).toHaveLength(1);
  expect((await add(session.prompt('More'))).skipped).toMatchObject([
    { reason: expect.stringContaining(`${path}:3`) },
  ]);
});

test('lost records are noticed', async () => {
  const { ledger } = await edited('raw.jsonl', (text) => text.slice(0, text.indexOf('\n') + 1));
  expect((await verify(ledger, {})).problems).toMatchObject([
    { message: 'It lacks 1 record that it once held.' },
  ]);
});

test('a given time that is no time is a problem', async () => {
  const { ledger, path } = await edited('meta.json', (text) =>
    JSON.stringify({ ...JSON.parse(text), given: { started_at: 'noon' } }),
  );
  expect((await verify(ledger, {})).problems).toMatchObject([{ path }]);
});

test('a broken meta.json is reported, and the other sessions are still listed', async () => {
  const { ledger, path } = await edited('meta.json', () => '{');
  expect((await verify(ledger, {})).problems).toMatchObject([{ path }]);
  expect((await listSessions(ledger, {})).sessions).toMatchObject([{ id: sessionId(2) }]);
});

test('unknown fields and files survive an update', async () => {
  const { w, add, path, folder, session } = await edited('meta.json', (text) =>
    text.replace('{', '{"ticket":7,'),
  );
  w.commit({ [`${folder}/notes.md`]: 'Mine\n' });
  await add(session.prompt('More'));
  expect(JSON.parse(fs.readFileSync(join(w.ledger, path), 'utf8'))).toMatchObject({
    ticket: 7,
    counts: { prompts: 2 },
  });
  expect(fs.readFileSync(join(w.ledger, folder, 'notes.md'), 'utf8')).toBe('Mine\n');
});

test('two folders of one session count once, and reindex folds them', async () => {
  const { w, ledger, folder } = await edited('summary.md', (text) => `${text}\n`);
  fs.cpSync(join(w.ledger, folder), join(w.ledger, folder.replace(/-\w+-(\w{12})$/, '-zed-$1')), {
    recursive: true,
  });
  w.commit({});
  expect(await stats(ledger, {})).toMatchObject({ sessions: 2, prompts: 2, tokens: { output: 40 } });
  await reindex(ledger);
  expect((await listSessions(ledger, {})).sessions.map(({ path }) => path)).toContain(folder);
  expect(await verify(ledger, {})).toEqual({ ok: true, problems: [], warnings: [] });
});

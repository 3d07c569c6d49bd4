import { expect, test } from 'vitest';
import { everyObject, team } from './team.js';

const time = '2026-01-01T00:00:00.000Z';
const filesOf = (id) => ({
  [`conversations/${id}/meta.json`]: JSON.stringify({
    ...{ id, origin: 'cli', workspace: '/srv/Bluebird', active_agent: 'claude' },
    ...{ created_at: time, last_active: time },
  }),
  [`conversations/${id}/agents.json`]: JSON.stringify([
    { provider: 'claude', tools: ['mcp__Bluebird'], resume_key: 'abc123', last_active: time },
  ]),
});

test('new rules cover conversations, in a scan and before a push, and cut no link', async () => {
  const { w, remote, desk, laptop, pushed } = await team();
  await laptop.put(filesOf('unpushed'));
  await desk.put(filesOf('stored'));
  desk.commit({ 'REDACT.md': '```redact\nregex "Blue[b]ird" -> [PROJECT]\nregex "abc\\d+" -> [HEX]\n```\n' });
  const { findings } = w.json(['redact', 'scan'], { ledger: desk.dir, status: 1 });
  expect(new Set(findings.map(({ path }) => path))).toEqual(new Set(Object.keys(filesOf('stored'))));
  w.daybook(['redact', 'apply', '--yes'], { ledger: desk.dir });
  await desk.sync();
  await laptop.sync();

  expect(everyObject(w, remote)).not.toContain('Bluebird');
  for (const id of ['stored', 'unpushed']) {
    expect(JSON.parse(pushed(`conversations/${id}/meta.json`)).workspace).toBe('/srv/[PROJECT]');
    expect(JSON.parse(pushed(`conversations/${id}/agents.json`))[0].resume_key).toBe('abc123');
  }
  expect(w.json(['verify'], { ledger: laptop.dir }).problems).toEqual([]);
});

test('sync warns of a new literal that spells out pushed text, and of no other', async () => {
  const { w, desk } = await team(['desk']);
  await desk.put({ 'runs/a/2026-01-01/r1/log': 'the code is heron-5512' });
  await desk.sync();
  desk.commit({ 'REDACT.md': '```redact\nliteral "Wagtail" -> [A]\nliteral "heron-5512" -> [B]\n```\n' });
  const { stderr } = w.daybook(['sync'], { ledger: desk.dir });
  expect(stderr.match(/REDACT.md:\d/g)).toEqual(['REDACT.md:3']);
  expect(stderr).not.toContain('heron');
});

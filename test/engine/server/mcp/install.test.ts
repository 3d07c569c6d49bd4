import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Rig } from '../../../support/agents/rig.js';
import { ledgerWith } from '../../../support/history.js';
import { ClaudeSession } from '../../../support/transcripts.js';
import { World, writeFile } from '../../../support/world.js';

const statuses = (w, ...args) => w.json(['mcp', ...args]).clients.map(({ status }) => status);

test('each file is the same to the byte after install and uninstall', () => {
  const w = new World().init();
  const files = {
    '.claude.json': '{"big":12345678901234567890,"mcpServers":{"other":{"command":"é"}}}',
    '.config/Claude/claude_desktop_config.json': Buffer.from(
      '\ufeff{\r\n\t"mcpServers": {}\r\n}\r\n',
      'utf16le',
    ),
    '.codex/config.toml': '# Mine\r\nmodel = "x"\r\n\r\n[mcp_servers.other]\r\ncommand = "y" # why',
    '.gemini/settings.json': Buffer.from('{ // caf\xe9\n    "theme": "dark",\n}\n', 'latin1'),
    '.config/opencode/opencode.jsonc': '\ufeff{\n  /* none yet */\n}',
  };
  for (const [path, content] of Object.entries(files)) writeFile(join(w.home, path), content);
  expect(statuses(w, 'status')).toEqual(Array(6).fill('not-installed').with(2, 'not-found'));
  expect(statuses(w, 'install')).toEqual(Array(5).fill('installed'));
  expect(statuses(w, 'install', 'Cursor', 'codex')).toEqual(['installed', 'unchanged']);
  expect(statuses(w, 'status')).toEqual(Array(6).fill('installed'));

  w.ledger = w.path('the "other" lédger');
  w.init();
  expect(statuses(w, 'status')).toEqual(Array(6).fill('different'));
  expect(statuses(w, 'install')).toEqual(Array(6).fill('updated'));
  expect(statuses(w, 'uninstall')).toEqual(Array(6).fill('removed'));
  for (const [path, content] of Object.entries(files))
    expect(fs.readFileSync(join(w.home, path), 'latin1'), path).toBe(Buffer.from(content).toString('latin1'));
  expect(fs.readdirSync(join(w.home, '.cursor'))).toEqual([]);
});

test('what was written since stays, and a broken file is left alone without stopping the others', () => {
  const w = new World().init();
  const cursor = writeFile(join(w.home, '.cursor/mcp.json'), '{\n"a": 1\n"b": 2}');
  const codex = writeFile(
    join(w.home, '.codex/config.toml'),
    'a = 1\n\n[mcp_servers.daybook]\ncommand = "old"\n\n# Theirs\n[b]\nc = 2\n',
  );
  const gemini = writeFile(
    join(w.home, '.gemini/settings.json'),
    '{"mcpServers": {"x": {}, // first\n "daybook": {"command": "old"}}}',
  );
  const { clients } = w.json(['mcp', 'install', 'cursor'], { status: 1 });
  expect(clients[0].error.message).toContain('line 3');
  expect(
    w
      .json(['mcp', 'uninstall', 'cursor', 'codex', 'gemini'], { status: 1 })
      .clients.map(({ status }) => status),
  ).toEqual(['failed', 'removed', 'removed']);
  expect([cursor, codex, gemini].map((file) => fs.readFileSync(file, 'utf8'))).toEqual([
    '{\n"a": 1\n"b": 2}',
    'a = 1\n\n\n# Theirs\n[b]\nc = 2\n',
    '{"mcpServers": {"x": {} // first\n }}',
  ]);
});

test('the real agents find the server, and Claude Code calls search_sessions', async (context) => {
  const { w } = await ledgerWith(
    new ClaudeSession().prompt('Why is the marmalade slow?').answer('The pantry.'),
  );
  const rig = new Rig(context, w, ['claude', 'codex', 'gemini', 'opencode']);
  w.json(['mcp', 'install', 'claude', 'codex', 'gemini', 'opencode']);
  for (const [agent, sign] of Object.entries({
    codex: /daybook.*enabled/,
    gemini: /daybook.*Connected/,
    opencode: /daybook.*connected/,
  })) {
    const { stdout, stderr } = rig.exec(agent, ['mcp', 'list']);
    expect(stdout + stderr).toMatch(sign);
  }
  const name = 'mcp__daybook__search_sessions';
  rig.turn('claude', 'Has anybody seen this?', {
    args: ['--allowedTools', name],
    steps: [{ tools: [{ name, input: { query: 'marmalade' } }] }],
  });
  expect(JSON.stringify(rig.requests().at(-1).body)).toContain('Why is the marmalade slow?');
  expect(w.json(['mcp', 'audit']).calls[0]).toMatchObject({
    operation: 'search_sessions',
    via: 'claude-code',
    outcome: 'ok',
  });
});

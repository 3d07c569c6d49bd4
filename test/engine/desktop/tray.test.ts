import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { configFile, readConfig } from '../../../engine/desktop/config.js';
import { TrayController } from '../../../engine/desktop/tray/controller.js';
import { colourOf, menuOf } from '../../../engine/desktop/tray/menu.js';
import { World, writeFile } from '../../support/world.js';

const flatten = (items) => items.flatMap((item) => [item, ...flatten(item.items ?? [])]);

test("the menu's items do what they say, and it shows what they did", async () => {
  const w = new World().init();
  vi.stubEnv('HOME', w.home).stubEnv('PORT', '0');
  w.onClose(() => w.json(['service', 'stop']));
  writeFile(configFile(), '// Mine\n{ "auto_start_server": false, "theirs": 1 }');
  writeFile(join(w.home, '.cursor/mcp.json'), '{}');
  w.json(['user', 'add', 'ada']);
  const tray = new TrayController(w.ledger, await readConfig());
  const items = async () => flatten(menuOf(await tray.state()));
  const titles = async () => (await items()).flatMap(({ title, hidden }) => (hidden ? [] : title));
  const { length } = await items();
  const click = async (start) => {
    await tray.perform((await items()).find(({ title }) => title.startsWith(start)).action);
    return colourOf((await tray.state()).service);
  };

  expect(
    (await titles()).filter((title) => /Open the site|password|for updates|Restart/.test(title)),
  ).toEqual([]);
  expect([await click('Start engine'), await click('Start server'), await click('Stop engine')]).toEqual([
    'orange',
    'green',
    'blue',
  ]);
  for (const start of ['Cursor', '☐ Start at login', '☑ Update auto']) await click(start);
  const expected = [
    'Open the site',
    'Open the first password',
    'Cursor ✓ installed',
    '☑ Start at login',
    '☐ Update automatically',
  ];
  expect(await titles()).toEqual(expect.arrayContaining(expected));
  expect(fs.readFileSync(configFile(), 'utf8')).toMatch(/^\/\/ Mine[^]*"theirs": 1,\s+"auto_update": false/);

  writeFile(join(w.home, '.cursor/mcp.json'), '{');
  await click('Cursor');
  expect(await titles()).toContainEqual(expect.stringMatching(/^⚠ Cannot edit/));
  expect([await click('Stop server'), (await items()).length]).toEqual(['gray', length]);
  await click('Quit');
  expect(tray.leaving).toBe('quit');
});

test('with no desktop it says so', () => {
  expect(new World().error(['tray']).code).toBe('no-desktop');
});

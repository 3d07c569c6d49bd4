// The native icon: systray2's helper program, which speaks JSON lines. Its own wrapper would look for
// that program in the current folder first, so it is not used.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { createInterface } from 'node:readline';
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import { writeAtomically } from '../../../store/base/files.js';
import { isObject, tryParseJson } from '../../../store/base/json.js';
import { packagePath } from '../../../store/base/package.js';
import { servicePath } from '../service/state.js';
import type { Action, Item } from './menu.js';

const flatten = (items: Item[]): Item[] => items.flatMap((item) => [item, ...flatten(item.items ?? [])]);

const noTray = (reason: string) =>
  new DaybookError('no-tray', {
    message: `The tray cannot be shown: ${reason}`,
    fix: 'It needs the optional package systray2, an x64 processor and, on Linux, libayatana-appindicator3-1. `daybook service start` works without it.',
  });

/** The package ships it without the right to run, so a copy is made. */
function helperProgram() {
  const name = process.platform === 'win32' ? 'tray_windows_release.exe' : `tray_${process.platform}_release`;
  try {
    const shipped = createRequire(packagePath('package.json')).resolve(`systray2/traybin/${name}`);
    writeAtomically(servicePath(name), fs.readFileSync(shipped), 0o755);
    return servicePath(name);
  } catch (error) {
    throw noTray(messageOf(error).split('\n')[0] ?? '');
  }
}

export class TrayIcon {
  /** Rejects if the helper ends before `close`. */
  readonly ended: Promise<void>;
  readonly #helper: ChildProcessWithoutNullStreams;
  #shown: { colour: string; lines: string[] } | undefined;
  #isReady = false;
  #items: Item[] = [];

  constructor(onClick: (action: Action) => void) {
    const helper = (this.#helper = spawn(helperProgram(), { windowsHide: true }));
    let complaint = '';
    helper.stderr.on('data', (text: Buffer) => (complaint = text.toString().trim() || complaint));
    helper.stdin.on('error', () => undefined);
    this.ended = new Promise((resolve, reject) =>
      helper
        .on('error', (error) => reject(noTray(error.message)))
        .on('close', () => (helper.killed ? resolve() : reject(noTray(complaint || 'its helper ended.')))),
    );
    createInterface(helper.stdout).on('line', (line) => {
      const event = tryParseJson(line);
      if (!isObject(event)) return;
      this.#isReady = true;
      const action = event.type === 'clicked' && flatten(this.#items)[Number(event.__id) - 1]?.action;
      if (action) onClick(action);
    });
  }

  show(colour: string, menu: Item[]) {
    if (!this.#isReady) return;
    const all = flatten((this.#items = menu));
    let count = 0;
    const described: object[] = [];
    const describe = ({ title, action, hidden = false, items }: Item): object => {
      const own = { __id: ++count, title, tooltip: '', hidden, enabled: Boolean(action ?? items) };
      described.push(own);
      return { ...own, items: items?.map(describe) };
    };
    const items = menu.map(describe);
    const lines = described.map((item) => JSON.stringify({ type: 'update-item', item, seq_id: -1 }));
    const file = packagePath(`content/tray/${colour}.${process.platform === 'win32' ? 'ico' : 'png'}`);
    const whole = () => ({ icon: fs.readFileSync(file, 'base64'), title: '', tooltip: all[0]?.title, items });
    const before = this.#shown;
    const messages = !before
      ? [JSON.stringify(whole())]
      : [
          ...lines.filter((line, at) => line !== before.lines[at]),
          ...(colour === before.colour ? [] : [JSON.stringify({ type: 'update-menu', menu: whole() })]),
        ];
    for (const message of messages) this.#helper.stdin.write(`${message}\n`);
    this.#shown = { colour, lines };
  }

  close() {
    this.#helper.kill();
  }
}

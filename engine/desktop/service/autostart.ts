// Starting at login, for this user alone.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { usageError } from '../../../store/base/errors.js';
import { writeAtomically } from '../../../store/base/files.js';
import { daybookHome } from '../../../store/base/home.js';
import { lastingCommand } from '../../../store/base/package.js';
import {
  desktopEntry,
  type Launch,
  launchAgent,
  LAUNCHD_LABEL,
  runKeyValue,
  systemdUnit,
} from './login-entries.js';

const RUN_KEY = 'HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Run';

interface Mechanism {
  method: 'xdg' | 'systemd' | 'launchd' | 'run-key';
  place: string;
  exists(): boolean;
  write(launch: Launch): void;
  remove(): void;
}

/** `link` is what `systemctl enable` would make, which needs no running systemd. */
const inFile = (
  method: Mechanism['method'],
  place: string,
  text: (launch: Launch) => string,
  link?: string,
): Mechanism => ({
  method,
  place,
  exists: () => fs.existsSync(place),
  write(launch) {
    writeAtomically(place, text(launch));
    if (!link || fs.existsSync(link)) return;
    fs.mkdirSync(dirname(link), { recursive: true });
    fs.symlinkSync(place, link);
  },
  remove: () => [link ?? [], place].flat().forEach((file) => fs.rmSync(file, { force: true })),
});

const reg = (verb: string, ...more: string[]) => [verb, RUN_KEY, '/v', 'Daybook', ...more];

const inRunKey: Mechanism = {
  method: 'run-key',
  place: RUN_KEY,
  exists: () => spawnSync('reg', reg('query'), { windowsHide: true }).status === 0,
  write: (launch) => void execFileSync('reg', reg('add', '/d', runKeyValue(launch), '/f')),
  remove: () => void execFileSync('reg', reg('delete', '/f')),
};

function mechanisms() {
  if (process.platform === 'win32') return [inRunKey];
  if (process.platform === 'darwin')
    return [inFile('launchd', join(homedir(), `Library/LaunchAgents/${LAUNCHD_LABEL}.plist`), launchAgent)];
  const config = (path: string) => join(process.env.XDG_CONFIG_HOME || join(homedir(), '.config'), path);
  return [
    inFile('xdg', config('autostart/daybook.desktop'), desktopEntry),
    inFile(
      'systemd',
      config('systemd/user/daybook.service'),
      systemdUnit,
      config('systemd/user/default.target.wants/daybook.service'),
    ),
  ];
}

export function autostartStatus() {
  const found = mechanisms().find((each) => each.exists());
  return found ? { method: found.method, place: found.place } : null;
}

/** Returns whether there was anything to remove. */
export const removeAutostart = () =>
  mechanisms()
    .filter((each) => each.exists())
    .map((each) => each.remove()).length > 0;

export function installAutostart(ledgerDir: string, { tray = false, systemd = false }) {
  const mechanism = mechanisms().find(({ method }) => (method === 'systemd') === systemd);
  if (!mechanism) throw usageError('--systemd is for Linux.', 'Leave it out.');
  // On Windows a program in the foreground would keep a console window open.
  const what = tray
    ? ['tray']
    : ['service', 'start', ...(process.platform === 'win32' ? [] : ['--foreground'])];
  for (const other of mechanisms()) if (other.method !== mechanism.method && other.exists()) other.remove();
  // A login has none of the shell's PATH, where git and the agents are.
  mechanism.write({
    words: [...lastingCommand(), ...what, '--ledger', ledgerDir],
    env: { PATH: process.env.PATH ?? '', DAYBOOK_HOME: daybookHome() },
  });
  return { method: mechanism.method, place: mechanism.place };
}

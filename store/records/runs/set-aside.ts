// What an engine could not read or store stays on its machine, unredacted, until a person has looked at it.
import fs from 'node:fs';
import { join } from 'node:path';
import { plural } from '../../base/text/format.js';
import type { Check } from '../../ledger/check.js';
import type { Ledger } from '../../ledger/ledger.js';
import { privateClone } from './local.js';

const FOLDER = 'set-aside';

/** Where to put an item. Only its owner can enter the folder. */
export function setAsidePath(ledger: Ledger, name: string) {
  fs.mkdirSync(ledger.localPath(FOLDER), { recursive: true, mode: 0o700 });
  return ledger.localPath(FOLDER, name);
}

export const setAsideCheck: Check = {
  name: 'set aside',
  examine(ledger) {
    const folders = [ledger.localPath(FOLDER), join(privateClone(ledger), '.git', 'daybook', FOLDER)];
    const faults = folders.flatMap((folder) => {
      const count = fs.existsSync(folder) ? fs.readdirSync(folder).length : 0;
      const message = `${folder} holds ${plural(count, 'item')} that could not be read or stored.`;
      const fix = 'They are not redacted. Take what you need, then delete them.';
      return count ? [{ level: 'warning' as const, message, fix }] : [];
    });
    return Promise.resolve(faults);
  },
};

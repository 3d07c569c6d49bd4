import { hash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { Database } from '../../store/base/database.js';
import { daybookHome } from '../../store/base/home.js';
import type { Ledger } from '../../store/ledger/ledger.js';

/** Each ledger has its own credentials, so that the admins of one cannot reach another's users. */
export const serverId = ({ dir }: Ledger) => hash('sha256', fs.realpathSync(dir)).slice(0, 12);

export const serverPath = (ledger: Ledger, name: string) =>
  join(daybookHome(), 'server', serverId(ledger), name);

/** A database that only this user of the machine can read. It closes with the ledger. */
export function openPrivateDatabase(ledger: Ledger, name: string, schema: string) {
  fs.mkdirSync(serverPath(ledger, ''), { recursive: true, mode: 0o700 });
  const file = serverPath(ledger, name);
  if (!fs.existsSync(file)) fs.writeFileSync(file, '', { flag: 'a', mode: 0o600 });
  const database = new Database(file);
  ledger.onClose(() => database.close());
  database.exec(`PRAGMA secure_delete = ON; ${schema}`);
  return database;
}

import { importSessions } from '../../engine/sessions/import/import.js';
import { World } from './world.js';

/** A new ledger, opened in this process, with `add` to import Claude sessions into it. */
export async function ledgerWith(...sessions) {
  const w = new World().init();
  const ledger = await w.open();
  const add = (...more) => importSessions(ledger, { paths: more.map((session) => session.write(w.home)) });
  if (sessions.length) await add(...sessions);
  return { w, ledger, add };
}

export const sessionId = (number) => `${String(number).padStart(8, '0')}-0000-4000-8000-000000000000`;

// A process that builds the site for its search index alone, behind a server that renders its pages on request.
import { constants, setPriority } from 'node:os';
import { DaybookError, messageOf } from '../../store/base/errors.js';
import { openLedger } from '../../store/ledger/open.js';
import { listRuns } from '../../store/queries/runs.js';
import { listSessions } from '../../store/queries/sessions.js';
import { buildSite } from './build.js';

const [dir = '', out = ''] = process.argv.slice(2);

function giveWayToOthers() {
  try {
    setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // Where that is not allowed, it only competes a little more with the server.
  }
}

// It must not outlive a server that was killed.
process.once('disconnect', () => process.exit(1));
try {
  const ledger = await openLedger(dir);
  // Pages wait for whoever is bringing the ledger's indexes up to date, so that is done at full priority.
  await Promise.all([listSessions(ledger, { limit: 1 }), listRuns(ledger, { limit: 1 })]);
  giveWayToOthers();
  await buildSite(ledger, { out, search: true });
  process.exit(0);
} catch (error) {
  const problem = error instanceof DaybookError ? `${error.message}\n${error.fix}` : messageOf(error);
  process.send?.(problem, () => process.exit(1));
}

// A process that builds the site for its search index alone, behind a server that renders its pages on request.
import { constants, setPriority } from 'node:os';
import { DaybookError, messageOf } from '../../store/base/errors.js';
import { openLedger } from '../../store/ledger/open.js';
import { buildSite } from './build.js';

const [dir = '', out = ''] = process.argv.slice(2);

// It must not outlive a server that was killed.
process.once('disconnect', () => process.exit(1));
try {
  setPriority(constants.priority.PRIORITY_LOW);
} catch {
  // Where that is not allowed, it only competes a little more with the server.
}
try {
  await buildSite(await openLedger(dir), { out, search: true });
  process.exit(0);
} catch (error) {
  const problem = error instanceof DaybookError ? `${error.message}\n${error.fix}` : messageOf(error);
  process.send?.(problem, () => process.exit(1));
}

import { codeOf } from '../store/base/errors.js';
import { formatCount } from '../store/base/text/format.js';
import { byFile } from '../store/health/secrets/verify.js';
import { loadRules } from '../store/ledger/redactor.js';
import type { Exposure } from '../store/records/kind/exposures.js';
import type { Env } from './env.js';
import { columns } from './terminal.js';

/** Rules can be listed and tried before there is a ledger. */
export async function rulesHere(env: Env) {
  const ledger = await env.ledger().catch((error: unknown) => {
    if (codeOf(error) !== 'no-ledger' || env.namedLedger) throw error;
    return undefined;
  });
  return loadRules(ledger, env.cwd);
}

export function exposureTable(exposures: readonly Exposure[], mostFiles = Infinity) {
  const files = byFile(exposures);
  const rows = files
    .slice(0, mostFiles)
    .map(({ path, line, count, rules }) => [
      formatCount(count),
      line === null ? path : `${path}:${line}`,
      [...rules].join(', '),
    ]);
  const more = files.length > rows.length ? '\n… `daybook redact scan` lists the rest.' : '';
  return columns(['>MATCHES', 'FILE AND FIRST LINE', 'RULES'], rows) + more;
}

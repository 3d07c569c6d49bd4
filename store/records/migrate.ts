import { isScalar } from 'yaml';
import { DaybookError } from '../base/errors.js';
import { decodeText } from '../base/text/decode.js';
import { plural } from '../base/text/format.js';
import { asPlainYaml } from '../base/text/yaml.js';
import type { Snapshot } from '../git/snapshot.js';
import { uncommittedFiles } from '../git/status.js';
import { FORMAT, formatAt, parseSettings, SETTINGS_FILE } from '../ledger/format.js';
import type { Ledger } from '../ledger/ledger.js';
import { transact } from '../ledger/transaction.js';
import { jsonSchemas } from './json-schemas.js';
import { rebuildSessions } from './sessions/reindex.js';

/** Moves a ledger to today's format, in one commit. Only derived files, the schemas and the format's number change. */
export async function migrate(ledger: Ledger) {
  if ((await uncommittedFiles(ledger.repository)).some(({ path }) => path === SETTINGS_FILE)) {
    throw new DaybookError('uncommitted-settings', {
      message: `${SETTINGS_FILE} has changes that are not committed, and migrating changes that file too.`,
      fix: `Commit or undo them in ${ledger.dir}, then run \`daybook migrate\` again.`,
    });
  }
  return transact(ledger, async (transaction) => {
    const { base } = transaction;
    const from = await formatAt(base);
    if (from === FORMAT) return { from, to: FORMAT, sessions: 0, skipped: [] };
    transaction.writeVerbatim(SETTINGS_FILE, await settingsInNewFormat(base));
    for (const [path, schema] of jsonSchemas())
      if (await base.entry(path)) transaction.writeVerbatim(path, schema);
    const { sessions, skipped } = await rebuildSessions(ledger, transaction, FORMAT);
    transaction.describe(`Move the ledger and its ${plural(sessions, 'session')} to format ${FORMAT}`);
    return { from, to: FORMAT, sessions, skipped };
  });
}

/** Only the number is replaced, so that comments and layout stay as people wrote them. */
async function settingsInNewFormat(snapshot: Snapshot) {
  const bytes = (await snapshot.read(SETTINGS_FILE)) ?? Buffer.of();
  const text = asPlainYaml(await decodeText(bytes));
  const { document } = await parseSettings(Buffer.from(text));
  const number = document.get('format', true);
  const [start, end] = (isScalar(number) && number.range) || [];
  return `${text.slice(0, start)}${FORMAT}${text.slice(end)}`;
}

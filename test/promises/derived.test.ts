import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { importSessions } from '../../engine/sessions/import/import.js';
import { listSessions } from '../../store/queries/index.js';
import { readDerived } from '../../store/records/sessions/derived/read.js';
import { readSession } from '../../store/records/sessions/meta.js';
import { SAMPLES } from '../store/transcripts/samples.js';
import { ledgerWith } from '../support/history.js';
import { scratchFile } from '../support/reading.js';

// If a hash changes here and the versions beside it do not, stored sessions would keep the old result. Raise the
// reader's version in store/transcripts/versions.ts, or DERIVATION_VERSION, before you run `npm run generate`.
test('what is derived changes only with a version', async () => {
  const lines = [];
  for (const [name, { file, content }] of Object.entries(SAMPLES)) {
    const { ledger } = await ledgerWith();
    await importSessions(ledger, { paths: [scratchFile(file, content)] });
    const derived = await readDerived(
      await readSession(await ledger.head(), (await listSessions(ledger, {})).sessions[0].path),
    );
    const files = await Promise.all([derived.turns(), derived.usage(), derived.entries(), derived.summary()]);
    // Some readers make their ids from the file's place, and some formats have only its time.
    const text = JSON.stringify(files, (key, value) =>
      /^(\w+_)?id$|^(turn|call|tools|failed|ts)$/.test(key) ? undefined : value,
    );
    const hash = createHash('sha256').update(text).digest('hex').slice(0, 12);
    lines.push(`${name}: ${JSON.stringify(derived.meta.derived_by)} ${hash}\n`);
  }
  await expect(lines.join('')).toMatchFileSnapshot('derived.txt');
});

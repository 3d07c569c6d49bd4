import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { importSessions } from '../../engine/sessions/import/import.js';
import { listParts, openSite } from '../../site/parts.js';
import { DaybookError } from '../../store/base/errors.js';
import { bindQueries } from '../../store/queries/bound.js';
import { answersOf, cloneFormat1 } from '../promises/answers.js';
import { SAMPLES } from '../store/transcripts/samples.js';
import { ledgerWith } from '../support/history.js';
import { scratchFile } from '../support/reading.js';
import { World } from '../support/world.js';
import { damage, damaged, runs } from './mutate.js';

const LONG = { timeout: 600_000 * Number(process.env.DAYBOOK_TEST_FUZZ ?? 1) };

const onlyAdvice = (error) => (error instanceof DaybookError ? undefined : Promise.reject(error));

async function readEverything(ledger) {
  const queries = bindQueries(ledger);
  await answersOf(queries, onlyAdvice);
  const parts = await openSite(ledger).then(listParts).catch(onlyAdvice);
  for (const part of parts ?? []) {
    try {
      for await (const { path } of part.files()) expect(path).not.toMatch(/(^|\/)\.\.(\/|$)/);
    } catch (error) {
      await onlyAdvice(error);
    }
  }
  return queries.verify();
}

test('damaged files in a ledger give answers or advice, in every query and page', LONG, async () => {
  const w = cloneFormat1(new World());
  const start = w.git(w.ledger, 'rev-parse', 'HEAD');
  const files = w
    .git(w.ledger, 'ls-files', '*.json', '*.jsonl', '*.yaml', 'REDACT.md', ':!schemas')
    .split('\n');
  const harms = fc.array(fc.tuple(fc.noBias(fc.constantFrom(...files)), damage), {
    minLength: 12,
    maxLength: 12,
  });
  const changes = harms.map((all) =>
    Object.fromEntries(
      all.map(([file, harm]) => [file, harm(w.git(w.ledger, 'show', `${start}:${file}`) + '\n')]),
    ),
  );
  const ledger = await w.open();
  const property = fc.asyncProperty(changes, async (changed) => {
    w.git(w.ledger, 'reset', '-q', '--hard', start);
    w.commit(changed);
    await readEverything(ledger);
  });
  await fc.assert(property, { ...runs(8), endOnFailure: true });
});

test('a damaged transcript is skipped, or filed so that the ledger is sound', LONG, async () => {
  const transcripts = Object.values(SAMPLES).map(({ file, content }) =>
    fc.tuple(fc.constant(file), damaged(fs.readFileSync(scratchFile(file, content), 'utf8'))),
  );
  const property = fc.asyncProperty(fc.tuple(...transcripts), async (all) => {
    const { w, ledger } = await ledgerWith();
    const paths = all.map(([file, text], at) => scratchFile(file, text, join(w.dir, `${at}/shop`)));
    const { skipped } = await importSessions(ledger, { paths });
    expect(
      skipped.filter(({ reason }) => /undefined|null|is not a function|Invalid|Cannot convert/.test(reason)),
    ).toEqual([]);
    expect((await readEverything(ledger)).problems).toEqual([]);
    const { tokens } = await bindQueries(ledger).stats();
    expect(Object.values(tokens).filter((count) => !Number.isSafeInteger(count) || count < 0)).toEqual([]);
    await w.close();
  });
  await fc.assert(property, { ...runs(8), endOnFailure: true });
});

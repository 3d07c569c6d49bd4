// Writes dist/prices.json: the data of @pydantic/genai-prices, and vendor-prices.yaml, read as a refresh reads them.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { waitForUpdate } from '@pydantic/genai-prices';
import { build } from 'esbuild';

// The date of the pinned release's data, which the package itself does not state.
const AS_OF = '2026-10-15';
const ADDITIONS = 'scripts/vendor-prices.yaml';
const READER = resolve('dist/.cache/read-prices.cjs');

await build({
  entryPoints: ['store/records/prices/formats/read.ts'],
  outfile: READER,
  bundle: true,
  platform: 'node',
  packages: 'external',
  logLevel: 'warning',
});
const { readPriceList } = createRequire(import.meta.url)(READER);
fs.rmSync(READER);

// With no update requested, this resolves to the bundled data and makes no network call.
const providers = JSON.stringify(await waitForUpdate());
const tables = {
  complete: { ...readPriceList('genai-prices', providers), as_of: AS_OF, source: 'built in' },
  additions: { ...readPriceList(ADDITIONS, fs.readFileSync(ADDITIONS, 'utf8')), source: 'built in' },
};
const hash = createHash('sha256').update(JSON.stringify(tables)).digest('hex').slice(0, 16);
fs.writeFileSync('dist/prices.json', JSON.stringify({ hash, ...tables }));

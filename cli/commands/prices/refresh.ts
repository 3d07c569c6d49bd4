import fs from 'node:fs';
import { basename, resolve } from 'node:path';
import { download } from '../../../engine/base/download.js';
import { DaybookError } from '../../../store/base/errors.js';
import { MAX_PRICE_LIST_BYTES, MB } from '../../../store/base/limits.js';
import { decodeText } from '../../../store/base/text/decode.js';
import { plural } from '../../../store/base/text/format.js';
import { readPriceList } from '../../../store/records/prices/formats/read.js';
import { refreshPrices } from '../../../store/records/prices/refresh.js';
import { withoutCredentials } from '../../../store/sync/url.js';
import { defineCommand } from '../../command.js';
import type { Env } from '../../env.js';

const USUAL_SOURCE =
  'https://raw.githubusercontent.com/pydantic/genai-prices/main/prices/new_data/v2/data.json';
const MOST_NAMED = 12;

export default defineCommand((command, env) =>
  command
    .description('Store newer list prices in the ledger, for everyone who shares it')
    .argument(
      '[source]',
      "a file, - or an address with genai-prices', LiteLLM's or your own list",
      USUAL_SOURCE,
    )
    .option('--as-of <date>', 'the day of the list, if that is not today and the list does not say')
    .option('--dry-run', 'only say what would change')
    .action(async (given, options) => {
      const ledger = await env.ledger();
      const { source, bytes } = await read(given, env);
      const list = readPriceList(source, await decodeText(bytes));
      const result = await refreshPrices(ledger, list, { source, ...options });
      for (const line of named('These lack an input or an output rate', result.unpriced)) env.warn(line);
      env.print(result, ({ models, as_of, added, changed }) =>
        [
          `${options.dryRun ? 'Would store' : 'Stored'} the prices of ${plural(models, 'model')}, as of ${as_of}.`,
          ...named('Newly priced', added),
          ...named('Changed', changed),
          ...(added.length + changed.length ? [] : ['No rate is different.']),
        ].join('\n'),
      );
    }),
);

/** `source` goes into the ledger, so it holds no credential and no folder of this machine. */
async function read(given: string, env: Env) {
  if (/^https?:\/\//i.test(given))
    return { source: withoutCredentials(given), bytes: await download(given, MAX_PRICE_LIST_BYTES) };
  const source = given === '-' ? 'standard input' : basename(given);
  const size = fs.statSync(resolve(env.cwd, given), { throwIfNoEntry: false })?.size ?? 0;
  const bytes = size > MAX_PRICE_LIST_BYTES ? undefined : await env.readInput(given);
  if (bytes && bytes.length <= MAX_PRICE_LIST_BYTES) return { source, bytes };
  throw new DaybookError('past-limit', {
    message: `${source} is larger than the limit of ${MAX_PRICE_LIST_BYTES / MB} MB for a price list.`,
    fix: 'Check that it is the right file.',
  });
}

function named(label: string, ids: readonly string[]) {
  const more = ids.length > MOST_NAMED ? ` and ${ids.length - MOST_NAMED} more` : '';
  return ids.length ? [`${label}: ${ids.slice(0, MOST_NAMED).join(', ')}${more}`] : [];
}

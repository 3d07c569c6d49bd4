import type { JsonObject } from '../../store/base/json.js';
import { openTable } from '../../store/records/tables/open.js';
import type { Env } from '../env.js';
import { readInputs } from '../inputs.js';

/** The cells that `k=v` arguments give. Commas make a list only where a cell can hold one. */
export async function readCells(env: Env, slug: string, args: readonly string[]): Promise<JsonObject> {
  const hasCommas = args.some((arg) => arg.includes(','));
  const columns = hasCommas ? (await openTable(await env.ledger(), slug)).schema.columns : [];
  const typeOf = (key: string) => columns.find(({ name }) => name === key)?.type;
  const pairs = new Set(
    args
      .filter((arg) => columns.some(({ name }) => arg.includes(`,${name}=`)))
      .map((arg) => arg.split('=')[0]),
  );
  return readInputs(env, args, { splits: (key) => typeOf(key) === 'json' || pairs.has(key) });
}

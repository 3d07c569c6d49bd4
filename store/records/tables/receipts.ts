// A workflow's write leaves a receipt in its own commit, so that a run continued after a crash, in any
// clone, finds that the write has been made.
import { isObject, type JsonObject, tryParseJson } from '../../base/json.js';
import { KB } from '../../base/limits.js';
import type { Snapshot } from '../../git/snapshot.js';
import { tablePath } from './layout.js';
import { derivedUid } from './schema.js';

export const RECEIPTS_FOLDER = 'receipts';

const KEPT_MS = 90 * 86_400_000;
const MOST_IN_A_FILE = 5000;
const LONGEST_RESULT = 4 * KB;

export interface WriteKey {
  run: string;
  /** Tells the write from every other of its run: a node that runs twice needs two keys. */
  node: string;
}

export const receiptsPath = (slug: string, { run }: WriteKey) =>
  tablePath(slug, `${RECEIPTS_FOLDER}/${derivedUid(run).slice(0, 2)}.jsonl`);

export const receiptLines = async (snapshot: Snapshot, path: string) =>
  ((await snapshot.text(path)) ?? '').split('\n').filter(Boolean);

export const joinReceipts = (lines: string[]) => `${lines.slice(-MOST_IN_A_FILE).join('\n')}\n`;

const parsed = (line: string): JsonObject => [tryParseJson(line)].find(isObject) ?? {};

export function resultIn(lines: string[], { run, node }: WriteKey): JsonObject | undefined {
  const start = JSON.stringify({ run, node }).slice(0, -1);
  return [parsed(lines.find((line) => line.startsWith(start)) ?? '').result].find(isObject);
}

/** The file with one more receipt, and without expired ones. A large row is left out: the repeat brings it again. */
export function withReceipt(lines: string[], { run, node }: WriteKey, result: JsonObject): string {
  const kept = JSON.stringify(result).length > LONGEST_RESULT ? { ...result, row: undefined } : result;
  const receipt = JSON.stringify({ run, node, at: new Date().toISOString(), result: kept });
  const oldest = new Date(Date.now() - KEPT_MS).toISOString();
  const isFresh = ({ at }: JsonObject) => typeof at === 'string' && at > oldest;
  const firstFresh = lines.findIndex((line) => isFresh(parsed(line)));
  return joinReceipts([...(firstFresh < 0 ? [] : lines.slice(firstFresh)), receipt]);
}

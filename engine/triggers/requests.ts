import { DaybookError } from '../../store/errors.js';
import { readExisting } from '../../store/git/trees.js';
import type { JsonObject } from '../../store/json.js';
import { MAX_REQUEST_BYTES, MB } from '../../store/limits.js';
import { decodeText } from '../../store/text/decode.js';
import { parseValues } from '../../store/text/values.js';
import { folderOf } from '../../store/workflows/folder.js';
import { describeError } from '../runner/attempts.js';
import { type Found, rangeOf, type Scan, startOf } from './history.js';
import { manualCause } from './manual.js';

/** The first `most` request files, in the order that they were committed. A disabled workflow takes them too. */
export async function findRequests(scan: Scan, most: number): Promise<Found[]> {
  const folder = `${folderOf(scan.workflow.id)}/requests`;
  const files = [...(await scan.tip.list(folder))]
    .filter(([name, { mode }]) => mode.startsWith('100') && /\.(ya?ml|json)$/i.test(name))
    .map(([name, { id }]) => ({ path: `${folder}/${name}`, id }));
  if (files.length > 1) {
    const arrival = await arrivalOrder(scan, folder);
    files.sort((a, b) => (arrival.get(a.path) ?? -1) - (arrival.get(b.path) ?? -1));
  }
  return Promise.all(files.slice(0, most).map(({ path, id }) => readRequest(scan, path, id)));
}

async function arrivalOrder(scan: Scan, folder: string) {
  const range = rangeOf(scan, await startOf(scan, scan.cursor.requests));
  const args = [
    'log',
    '--topo-order',
    '--reverse',
    '--format=',
    '--name-only',
    '--no-renames',
    '--diff-filter=A',
    '-z',
  ];
  return new Map(
    (await scan.ask([...args, ...range, '--', folder])).split('\0').map((path, at) => [path, at]),
  );
}

async function readRequest({ tip, workflow, cursor }: Scan, file: string, blob: string): Promise<Found> {
  // The cursor tells this request from an earlier one with the same name and content.
  const identity = { file, key: `${file}\0${blob}\0${cursor.requests ?? ''}` };
  try {
    const payload = await payloadOf(file, await readExisting(tip.objects, blob));
    return { ...manualCause(workflow, payload, []), ...identity };
  } catch (error) {
    if (!(error instanceof DaybookError) || error.code === 'missing-object') throw error;
    const event = { type: 'manual', at: new Date().toISOString(), payload: {} };
    return {
      event,
      ...identity,
      problem: `The request ${file} was refused, and is kept in history. ${describeError(error)}`,
    };
  }
}

async function payloadOf(file: string, bytes: Buffer): Promise<JsonObject> {
  if (bytes.length <= MAX_REQUEST_BYTES) return parseValues(file, await decodeText(bytes));
  throw new DaybookError('too-large', {
    message: `It is larger than the limit of ${MAX_REQUEST_BYTES / MB} MB.`,
    fix: 'Commit the data as a file of its own, and name that in the request.',
  });
}

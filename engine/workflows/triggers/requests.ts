import { DaybookError, describeError } from '../../../store/base/errors.js';
import type { JsonObject } from '../../../store/base/json.js';
import { MAX_REQUEST_BYTES, MAX_WAITING_RUNS, MB } from '../../../store/base/limits.js';
import { decodeText } from '../../../store/base/text/decode.js';
import { parseValues } from '../../../store/base/text/values.js';
import { git } from '../../../store/git/run.js';
import { readExisting } from '../../../store/git/trees.js';
import { findRunFolder } from '../../../store/records/runs/read.js';
import { folderOf } from '../../../store/records/workflows/folder.js';
import type { Run } from '../runner/run.js';
import { runIdOf } from '../runner/start.js';
import { rangeOf, startOf } from './history.js';
import { manualCause } from './manual.js';
import type { Found, Room, Scan } from './trigger.js';

interface RequestFile {
  path: string;
  id: string;
  size: number;
}

const MOST_WAITING_BYTES = 50 * MB;

/** None while more than half of the room is taken, so that a busy workflow claims in few, full commits. */
export function roomForRequests(waiting: ReadonlySet<Run>): Room {
  const bytes = [...waiting].reduce((sum, run) => sum + run.payloadLength, 0);
  const isBusy = waiting.size > MAX_WAITING_RUNS / 2 || bytes > MOST_WAITING_BYTES / 2;
  return isBusy ? { count: 0, bytes: 0 } : { count: MAX_WAITING_RUNS, bytes: MOST_WAITING_BYTES };
}

/** The first request files, in the order that they were committed. A disabled workflow takes them too. */
export async function findRequests(scan: Scan): Promise<Found[]> {
  const { room } = scan;
  const folder = `${folderOf(scan.workflow.id)}/requests`;
  const files = [...(await scan.tip.list(folder))]
    .filter(([name, { mode }]) => mode.startsWith('100') && /\.(ya?ml|json)$/i.test(name))
    .map(([name, { id }]) => ({ path: `${folder}/${name}`, id }));
  if (files.length === 0 || room.count === 0) return [];
  if (files.length > 1) {
    const arrival = await arrivalOrder(scan, folder);
    files.sort((a, b) => (arrival.get(a.path) ?? -1) - (arrival.get(b.path) ?? -1));
  }
  const taken: RequestFile[] = [];
  let bytes = 0;
  for (const file of await withSizes(scan, files.slice(0, room.count))) {
    bytes += Math.min(file.size, MAX_REQUEST_BYTES);
    if (bytes <= room.bytes) taken.push(file);
  }
  const found = taken.map((file) =>
    file.path.includes('\uFFFD') ? refuseName(scan, file) : readRequest(scan, file),
  );
  return (await Promise.all(found)).filter((cause) => cause !== undefined);
}

/** A request of any size can be committed, so none is read before its size is known. */
async function withSizes({ ledger }: Scan, files: Omit<RequestFile, 'size'>[]): Promise<RequestFile[]> {
  const input = files.map(({ id }) => `${id}\n`).join('');
  const sizes = (await git(ledger.dir, ['cat-file', '--batch-check=%(objectsize)'], { input })).split('\n');
  return files.map((file, at) => ({ ...file, size: Number(sizes[at]) || 0 }));
}

async function arrivalOrder(scan: Scan, folder: string) {
  const range = rangeOf(scan, await startOf(scan, scan.cursor));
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

const emptyEvent = () => ({ type: 'manual', at: new Date().toISOString(), payload: {} });

/** A name that is not UTF-8 cannot be removed, so the file would start a run for ever. It fails once instead. */
async function refuseName({ tip, workflow }: Scan, { path, id }: RequestFile): Promise<Found | undefined> {
  const problem = `The request ${path} was refused, because its name is not UTF-8. Rename it, and it will run.`;
  const cause = { event: emptyEvent(), key: `${path}\0${id}`, problem };
  return (await findRunFolder(tip, workflow.id, runIdOf(workflow, cause))) ? undefined : cause;
}

async function readRequest({ tip, workflow, cursor }: Scan, { path, id, size }: RequestFile): Promise<Found> {
  // The cursor tells this request from an earlier one with the same name and content.
  const identity = { file: path, key: `${path}\0${id}\0${cursor ?? ''}` };
  const bytes = size <= MAX_REQUEST_BYTES ? await readExisting(tip.objects, id) : undefined;
  try {
    return { ...manualCause(workflow, await payloadOf(path, bytes), []), ...identity };
  } catch (error) {
    const problem = `The request ${path} was refused, and is kept in history. ${describeError(error)}`;
    return { event: emptyEvent(), ...identity, problem };
  }
}

async function payloadOf(file: string, bytes: Buffer | undefined): Promise<JsonObject> {
  if (bytes) return parseValues(file, await decodeText(bytes));
  throw new DaybookError('too-large', {
    message: `It is larger than the limit of ${MAX_REQUEST_BYTES / MB} MB.`,
    fix: 'Commit the data as a file of its own, and name that in the request.',
  });
}

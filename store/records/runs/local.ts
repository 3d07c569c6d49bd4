import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../../base/errors.js';
import { linkOrCopy, readIfThere, writeAtomically } from '../../base/files.js';
import type { Ledger } from '../../ledger/ledger.js';

// What engines keep in a clone, where git never sees it.

export const journalFolder = (ledger: Ledger) => ledger.localPath('journal');
export const journalFile = (ledger: Ledger, name: string) => ledger.localPath('journal', `${name}.jsonl`);
export const liveFile = (ledger: Ledger, runId: string) => ledger.localPath('live', `${runId}.json`);
export const engineLock = (ledger: Ledger) => ledger.localPath('engine', 'lock');
/** Where a bare ledger's engine works. */
export const privateClone = (ledger: Ledger) => ledger.localPath('engine', 'clone');

/** A run's live file, from this ledger's own engine or from the one in its private clone. */
export const readLiveFile = (ledger: Ledger, runId: string) =>
  readIfThere(liveFile(ledger, runId)) ??
  readIfThere(join(privateClone(ledger), '.git', 'daybook', 'live', `${runId}.json`));

/** The name under which this clone owns runs. It says nothing of the machine or its user. */
export function cloneId(ledger: Ledger): string {
  const file = ledger.localPath('engine', 'owner');
  const known = readIfThere(file)?.toString().trim();
  if (known) return known;
  const id = randomBytes(6).toString('hex');
  const draft = `${file}.${id}`;
  writeAtomically(draft, `${id}\n`);
  try {
    linkOrCopy(draft, file);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  } finally {
    fs.rmSync(draft);
  }
  return fs.readFileSync(file, 'utf8').trim() || id;
}

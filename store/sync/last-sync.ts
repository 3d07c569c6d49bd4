import fs from 'node:fs';
import * as z from 'zod';
import { codeOf, DaybookError, messageOf } from '../base/errors.js';
import { readIfThere, writeAtomically } from '../base/files.js';
import { tryParseJson } from '../base/json.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Note } from '../records/kind/notes.js';
import { obstacleError } from './advice.js';
import type { SyncReport } from './report.js';

const failureSchema = z.object({ since: z.string(), code: z.string(), message: z.string(), fix: z.string() });

const failureFile = (ledger: Ledger) => ledger.localPath('sync', 'failure.json');

/** Why the last sync of this clone did not finish; null if it did. */
export const lastFailure = (ledger: Ledger) =>
  failureSchema.safeParse(tryParseJson(readIfThere(failureFile(ledger))?.toString() ?? '')).data ?? null;

const notesFile = (ledger: Ledger) => ledger.localPath('sync', 'notes.json');

function waitingNotes(ledger: Ledger) {
  const stored: unknown = tryParseJson(readIfThere(notesFile(ledger))?.toString() ?? '');
  return Array.isArray(stored) ? (stored as Note[]) : [];
}

/** Notes wait for a sync that ends, so that a failed push does not swallow the news of a renumbered row. */
export function keepNotes(ledger: Ledger, notes: readonly Note[]) {
  if (notes.length) writeAtomically(notesFile(ledger), JSON.stringify(waitingNotes(ledger).concat(notes)));
}

export function takeNotes(ledger: Ledger) {
  const notes = waitingNotes(ledger);
  fs.rmSync(notesFile(ledger), { force: true });
  return notes;
}

/** Keeps a failure where `status` finds it, since nobody watches an engine or a hook sync. */
export async function recordOutcome(ledger: Ledger, work: () => Promise<SyncReport>) {
  try {
    const report = await work();
    if (report.obstacles.length) recordFailure(ledger, obstacleError(ledger, report));
    else fs.rmSync(failureFile(ledger), { force: true });
    return report;
  } catch (error) {
    // A mistyped command says nothing about the clone.
    if (codeOf(error) !== 'usage') recordFailure(ledger, error);
    throw error;
  }
}

function recordFailure(ledger: Ledger, error: unknown) {
  const code = codeOf(error) ?? 'unexpected';
  const message = messageOf(error);
  const earlier = lastFailure(ledger);
  if (earlier?.message === message) return;
  const fix = error instanceof DaybookError ? error.fix : 'Run `daybook sync` again.';
  const since = earlier?.since ?? new Date().toISOString();
  try {
    writeAtomically(failureFile(ledger), JSON.stringify({ since, code, message, fix }));
  } catch {
    // On a full disk, the failure itself is what the caller needs to hear of.
  }
}

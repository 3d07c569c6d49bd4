import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { readIfThere, writeAtomically } from './files.js';

// Small JSON files that a program keeps for itself, outside any ledger's commits.

/** Undefined if the file is absent, or was only half written. */
export function readState<State>(file: string): State | undefined {
  try {
    const bytes = readIfThere(file);
    return bytes && (JSON.parse(bytes.toString()) as State);
  } catch {
    return undefined;
  }
}

/** The state may hold a prompt, so only the file's owner can read it. */
export const writeState = (file: string, state: unknown) =>
  writeAtomically(file, JSON.stringify(state), 0o600);

export const namesIn = (folder: string) =>
  fs.existsSync(folder)
    ? fs
        .readdirSync(folder)
        .filter((name) => !name.endsWith('.tmp'))
        .sort()
    : [];

export const statesIn = <State>(folder: string) =>
  namesIn(folder).flatMap((name) => (name.endsWith('.json') && readState<State>(join(folder, name))) || []);

export const fileNameFor = (key: string) =>
  `${createHash('sha256').update(key).digest('hex').slice(0, 16)}.json`;

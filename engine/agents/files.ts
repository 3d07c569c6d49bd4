// Helpers for finding the agents' own files.
import fs from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { SessionMeta } from '../../store/records/sessions/meta.js';

export const configHome = () => process.env.XDG_CONFIG_HOME || join(homedir(), '.config');

/** In epoch milliseconds, or 0 if there is no such file. */
export const changedAt = (file: string) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** When a session began, as in 2026-01-31T09-30-00. */
export const timeForFileName = ({ started_at }: SessionMeta) => started_at.slice(0, 19).replaceAll(':', '-');

/**
 * The file below `folder` whose name has this ending, or else a new one that starts with `newStart`.
 * Some agents put a time in the name that the ledger does not keep, so only the ending is known.
 */
export function fileEnding(folder: string, ending: string, newStart: string) {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
  return join(folder, names.find((name) => name.endsWith(ending)) ?? newStart + ending);
}

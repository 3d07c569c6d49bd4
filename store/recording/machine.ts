// What recording keeps under DAYBOOK_HOME, for all the repositories of this machine.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { readIfThere, writeAtomically } from '../files.js';
import { daybookHome } from '../home.js';
import { readState } from './checkout.js';

export const recordingPath = (...parts: string[]) => join(daybookHome(), 'recording', ...parts);

/** Prompts may be among these, so only their owner reads them. */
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

export const recordingFile = (shortId: string, name = 'recording.json') =>
  recordingPath('recordings', shortId, name);

/** Why a session must not reach a ledger from this machine, if so. */
export type Withheld = 'canceled' | 'local';
export const withheldAs = (shortId: string) =>
  readIfThere(recordingPath('withheld', shortId))?.toString() as Withheld | undefined;

export function withhold(shortId: string, reason: Withheld | undefined) {
  const file = recordingPath('withheld', shortId);
  if (reason) writeAtomically(file, reason);
  else fs.rmSync(file, { force: true });
}

/** Nobody watches a hook, so what goes wrong in one waits here for `status`. */
export interface HookFailure {
  what: string;
  where: string;
  message: string;
  at: string;
  fix?: string;
}

export const hookFailures = () => statesIn<HookFailure>(recordingPath('failures'));

export const failureFile = (what: string, where: string) =>
  recordingPath('failures', fileNameFor(`${what} ${where}`));

export function forgetFailures(top: string, kinds: RegExp) {
  for (const { what, where } of hookFailures())
    if (where === top && kinds.test(what)) noteFailure(what, where, undefined);
}

/** Without a message, it notes that the same work has now succeeded. */
export function noteFailure(what: string, where: string, message: string | undefined) {
  const file = failureFile(what, where);
  if (message === undefined) fs.rmSync(file, { force: true });
  else writeState(file, { what, where, message, at: new Date().toISOString() } satisfies HookFailure);
}

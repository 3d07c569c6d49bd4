// What recording keeps under DAYBOOK_HOME, for all the repositories of this machine.
import fs from 'node:fs';
import { join } from 'node:path';
import { readIfThere, writeAtomically } from '../../../base/files.js';
import { daybookHome } from '../../../base/home.js';
import { fileNameFor, statesIn, writeState } from '../../../base/state-files.js';

export const recordingPath = (...parts: string[]) => join(daybookHome(), 'recording', ...parts);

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

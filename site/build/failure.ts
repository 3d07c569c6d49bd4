// A build that fails leaves the last good site in place. Its pages must then say that they are old.
import { join } from 'node:path';
import { codeOf } from '../../store/base/errors.js';
import { readIfThere, writeAtomically } from '../../store/base/files.js';
import { isObject, tryParseJson } from '../../store/base/json.js';
import { type Notice, paths } from '../paths.js';
import { OPEN_PROBLEMS } from '../vault.js';
import { Output } from './output.js';

/** The reason stays out, since it may name files of the machine that builds, and a locked site shows this to anybody. */
const FAILED: Notice = {
  title: 'The last build of this site failed',
  text: 'These pages are from the one before. Running “daybook build” says what is wrong.',
};

/** After these the site is as new as it should be. */
const HARMLESS = ['usage', 'search-failed', 'busy'];

function noteFailure(out: string) {
  if (new Output(out).readManifest().size === 0) return;
  const stamp = tryParseJson(readIfThere(join(out, paths.stamp))?.toString() ?? '');
  const problems = [FAILED];
  if (isObject(stamp)) writeAtomically(join(out, paths.stamp), JSON.stringify({ ...stamp, problems }));
  else if (readIfThere(join(out, OPEN_PROBLEMS)))
    writeAtomically(join(out, OPEN_PROBLEMS), JSON.stringify(problems));
}

/** If `work` fails, the site in `out` says so until it is next built. */
export async function notingFailure<Result>(out: string | undefined, work: () => Promise<Result>) {
  try {
    return await work();
  } catch (error) {
    try {
      if (out && !HARMLESS.includes(codeOf(error) ?? '')) noteFailure(out);
    } catch {
      // The folder may be what is at fault, and the first error is the one to report.
    }
    throw error;
  }
}

import fs from 'node:fs';
import { delimiter, join } from 'node:path';

/** Stands in for a test's context where a missing program must fail, and not skip. */
export const throwing = {
  skip(reason) {
    throw new Error(reason);
  },
};

/**
 * The path of a program that a test needs. Without it the test is skipped, saying how to get it;
 * where skips are forbidden, as in CI, the test fails.
 */
export function requireProgram(context, names, howToGet, extraFolders = []) {
  const folders = [...process.env.PATH.split(delimiter), ...extraFolders];
  const candidates = [names].flat().flatMap((name) => folders.map((folder) => join(folder, name)));
  const found = candidates.find((file) => fs.existsSync(file));
  if (found) return found;
  const reason = `${[names].flat()[0]} is missing. To get it: ${howToGet}`;
  if (process.env.DAYBOOK_TEST_NO_SKIPS) throw new Error(reason);
  console.warn(`Skipped: ${reason}`);
  return context.skip(reason);
}

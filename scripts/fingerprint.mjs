import { createHash } from 'node:crypto';
import fs from 'node:fs';
import glob from 'fast-glob';

/** A short hash of the names and contents of the files that match. */
export function fingerprint(patterns) {
  const hash = createHash('sha256');
  for (const file of glob.sync(patterns).sort()) hash.update(file).update(fs.readFileSync(file));
  return hash.digest('hex').slice(0, 12);
}

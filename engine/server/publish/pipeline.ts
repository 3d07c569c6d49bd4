import fs from 'node:fs';
import { usageError } from '../../../store/base/errors.js';
import { packagePath } from '../../../store/base/package.js';
import { writableRef } from '../../../store/ledger/advance.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { transact } from '../../../store/ledger/transaction.js';
import { PIPELINE_FILES, PIPELINE_MARK } from '../../../store/records/pipelines/verify.js';
import { packThisDaybook } from './pack.js';

const KEPT_PACKAGE = 'ci/daybook.tgz';

/**
 * The address is written into a committed YAML file and run by a shell, so it may hold no credentials or special
 * characters.
 */
export function checkPackageAddress(url: string) {
  if (/^(https?|file):\/\/[\w.~%+:/-]+(\?[\w.~%+:/=&-]+)?$/.test(url)) return url;
  throw usageError(
    '--install-from takes the plain address of a package, with no credentials in it.',
    'Give one such as https://example.com/daybook-1.0.0.tgz.',
  );
}

const OWN_PART = /^ *# BEGIN (your .*?) *\n[^]*?^ *# END \1 *\n/gm;

/** Carries over what people have written between the marks of the earlier pipeline. */
function withOwnParts(text: string, earlier: string, file: string) {
  const parts = new Map(
    Array.from(earlier.replaceAll('\r\n', '\n').matchAll(OWN_PART), ([part, name = '']) => [name, part]),
  );
  const marks = earlier.match(/^ *# (BEGIN|END) your /gm) ?? [];
  if (
    marks.length !== 2 * parts.size ||
    [...parts.keys()].some((name) => !text.includes(`# BEGIN ${name}\n`))
  ) {
    throw usageError(
      `The "# BEGIN your …" and "# END your …" lines of ${file} were changed, so your part of it cannot be kept.`,
      'Put them back as they were, commit, and run this again. Nothing was changed.',
    );
  }
  return text.replace(OWN_PART, (part, name: string) => parts.get(name) ?? part);
}

/** Commits a host's pipeline, and unless it installs from an address, the package that it installs. */
export async function writePipeline(ledger: Ledger, host: keyof typeof PIPELINE_FILES, installFrom?: string) {
  const branch = writableRef(ledger).replace('refs/heads/', '');
  if (!/^[a-z][\w./-]*$/i.test(branch))
    throw usageError(
      `A pipeline cannot name the branch "${branch}".`,
      'Rename it, with letters, digits and dashes.',
    );
  const text = fs
    .readFileSync(packagePath(`content/ci/${host}.yml`), 'utf8')
    .replaceAll('__BRANCH__', branch)
    .replaceAll('__PACKAGE__', installFrom ? `'${installFrom}'` : `./${KEPT_PACKAGE}`);
  const kept = installFrom ? undefined : await packThisDaybook();
  await transact(ledger, async (transaction) => {
    const earlier = await transaction.base.text(PIPELINE_FILES[host]);
    if (earlier && !earlier.startsWith(PIPELINE_MARK))
      throw usageError(
        `${PIPELINE_FILES[host]} is not Daybook's own.`,
        'Move it away, run this again, and add its jobs back.',
      );
    transaction.writeVerbatim(PIPELINE_FILES[host], withOwnParts(text, earlier ?? '', PIPELINE_FILES[host]));
    if (kept) transaction.writeVerbatim(KEPT_PACKAGE, kept);
    transaction.describe(`Run on ${host === 'github' ? 'GitHub Actions' : 'GitLab CI'}`);
  });
  return PIPELINE_FILES[host];
}

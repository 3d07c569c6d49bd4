// A step may call a file anything, and redaction may put anything in its name. The ledger must open everywhere.
import { posix } from 'node:path';
import { MAX_ARTIFACT_PATH_BYTES } from '../../base/limits.js';
import { isPortableName } from '../../ledger/paths.js';
import type { Redactor } from '../../redact/types.js';

const MAX_NAME_BYTES = 255;
// A name that is cut short keeps room for its extension, and for a number that tells it from another.
const SHORTENED_BYTES = 200;
const LONGEST_EXTENSION = 10;

// macOS ignores the invisible characters, so git refuses a ".git" that is spelled with them.
const FORBIDDEN = /[<>:"\\|?*\p{Cc}\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]|[. ]$/gu;
const MEANS_SOMETHING_TO_GIT = /^\.(?=git(attributes|modules)?$)/i;
// Windows gives ".git" and its like a second name, such as "GIT~1".
const SHORT_NAME = /(?<=^[^~]{0,6})~(?=\d+$)/;

function splitExtension(name: string) {
  const found = posix.extname(name);
  const extension = found.length <= LONGEST_EXTENSION ? found : '';
  return { stem: name.slice(0, name.length - extension.length), extension };
}

/** The name with `ending` before its extension, cut short if it is then too long. */
function fitted(name: string, ending = '') {
  const { stem, extension } = splitExtension(name);
  if (Buffer.byteLength(name + ending) <= MAX_NAME_BYTES) return stem + ending + extension;
  const start = Buffer.from(stem).toString('utf8', 0, SHORTENED_BYTES);
  return start.replace(/[\uFFFD. ]+$/, '') + ending + extension;
}

function validName(wanted: string) {
  const name = fitted(
    wanted.replace(FORBIDDEN, '_').replace(MEANS_SOMETHING_TO_GIT, '_').replace(SHORT_NAME, '_'),
  );
  // The name can now be invalid only by being empty, or a Windows device's.
  return isPortableName(name) ? name : fitted(`_${name}`);
}

function validPath(wanted: string) {
  const path = wanted.split('/').map(validName).join('/');
  return Buffer.byteLength(path) <= MAX_ARTIFACT_PATH_BYTES ? path : posix.basename(path);
}

/** Hands out paths that stay apart on a disk which ignores case and the way that accents are written. */
class FreePaths {
  readonly #taken = new Set<string>();
  readonly #lastNumbers = new Map<string, number>();
  readonly #folders = new Map([['.', '.']]);

  take(wanted: string): string {
    const folder = this.#folderFor(posix.dirname(wanted));
    const name = posix.basename(wanted);
    let number = this.#lastNumbers.get(wanted) ?? 0;
    for (;;) {
      number++;
      const path = posix.join(folder, number === 1 ? name : fitted(name, `-${number}`));
      const folded = path.normalize('NFC').toUpperCase().toLowerCase();
      if (this.#taken.has(folded)) continue;
      this.#taken.add(folded);
      this.#lastNumbers.set(wanted, number);
      return path;
    }
  }

  #folderFor(wanted: string) {
    const folder = this.#folders.get(wanted) ?? this.take(wanted);
    this.#folders.set(wanted, folder);
    return folder;
  }
}

/** The path under which each artifact is stored: redacted, valid on every system, and unlike the others. */
export function storedArtifactPaths(paths: Iterable<string>, redactor: Redactor): Map<string, string> {
  const wishes = [...paths].sort().map((path) => {
    const valid = validPath(redactor.text(path));
    // A replaced character may complete another match.
    return { path, wanted: valid === path || redactor.text(valid) === valid ? valid : 'artifact' };
  });
  // A name that needs no change has the first choice.
  wishes.sort((a, b) => Number(a.wanted !== a.path) - Number(b.wanted !== b.path));
  const free = new FreePaths();
  return new Map(wishes.map(({ path, wanted }) => [path, free.take(wanted)]));
}

// Changes to files that belong to the user, made so that they can be taken back to the byte.
import fs from 'node:fs';
import { dirname } from 'node:path';
import { readIfThere, replaceContent } from '../../../store/base/files.js';
import { fileNameFor, readState, writeState } from '../../../store/base/state-files.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { recordingPath } from '../../../store/records/sessions/recording/machine.js';
import type { Patch } from '../../base/patch.js';

/** The contents are in base64. */
interface Receipt {
  before: string | null;
  after: string;
  /** The outermost folder that was made for the file. */
  made_folder?: string;
  /** The repositories that rely on it. Several may share one folder of hooks. */
  users: string[];
}

const receiptFile = (path: string) => recordingPath('installed', fileNameFor(path));

export async function isApplied(patch: Patch) {
  const content = readIfThere(patch.path);
  return content !== undefined && (await patch.apply(content)).equals(content);
}

/** Returns whether the file is one that Daybook made. */
export async function applyPatch({ commonDir }: Checkout, patch: Patch) {
  const content = readIfThere(patch.path);
  const after = await patch.apply(content);
  const earlier = readState<Receipt>(receiptFile(patch.path));
  const isAsLeft = earlier && earlier.after === content?.toString('base64');
  const receipt: Receipt = {
    before: isAsLeft
      ? earlier.before
      : ((content && (earlier ? await patch.revert(content) : content))?.toString('base64') ?? null),
    after: after.toString('base64'),
    made_folder: fs.mkdirSync(dirname(patch.path), { recursive: true }) ?? earlier?.made_folder,
    users: [...new Set([...(earlier?.users ?? []), commonDir])],
  };
  writeState(receiptFile(patch.path), receipt);
  if (!content?.equals(after)) replaceContent(patch.path, after, patch.isProgram ? 0o755 : undefined);
  return receipt.before === null;
}

/** Returns whether the file is free of Daybook now. It is not while another repository relies on it. */
export async function revertPatch({ commonDir }: Checkout, patch: Patch) {
  const content = readIfThere(patch.path);
  const receipt = readState<Receipt>(receiptFile(patch.path));
  const users = receipt?.users.filter((user) => user !== commonDir && fs.existsSync(user)) ?? [];
  if (users.length) {
    writeState(receiptFile(patch.path), { ...receipt, users });
    return false;
  }
  if (content && (receipt || /daybook/i.test(content.toString('latin1')))) {
    const original = receipt?.after === content.toString('base64') && receipt.before;
    const before = typeof original === 'string' ? Buffer.from(original, 'base64') : undefined;
    // A teammate may have committed the hooks, and then they were there before.
    const restored = before && !before.equals(content) ? before : await patch.revert(content);
    if (!restored) fs.rmSync(patch.path);
    else if (!restored.equals(content)) replaceContent(patch.path, restored);
  }
  const outermost = receipt?.made_folder;
  for (
    let folder = dirname(patch.path);
    outermost && folder.startsWith(outermost);
    folder = dirname(folder)
  ) {
    if (fs.existsSync(folder) && fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
  }
  fs.rmSync(receiptFile(patch.path), { force: true });
  return true;
}

const BLOCK = /^# daybook: begin\r?\n[^]*?^# daybook: end\r?\n/m;

/** Marked lines at the top of a file that has `#` comments, below a `#!` line. A new file starts as `blank`. */
export function blockPatch(path: string, lines: readonly string[], blank = ''): Patch {
  // Latin-1 keeps the bytes of any encoding.
  const without = (content: Buffer) => content.toString('latin1').replace(BLOCK, '');
  const block = Buffer.from(['# daybook: begin', ...lines, '# daybook: end', ''].join('\n')).toString(
    'latin1',
  );
  return {
    path,
    apply: (content) =>
      Buffer.from(
        (content ? without(content) : blank).replace(/^(#!.*\n)?/, (first) => first + block),
        'latin1',
      ),
    revert: (content) => (without(content) === blank ? undefined : Buffer.from(without(content), 'latin1')),
  };
}

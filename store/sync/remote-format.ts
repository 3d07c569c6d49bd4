import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DaybookError } from '../base/errors.js';
import { readGitConfig } from '../git/config.js';
import { type ObjectFormat, objectFormatOf } from '../git/init.js';
import { hashFunctionFor } from '../git/trees.js';
import { requireAnswer } from './network.js';
import { listRefs } from './push.js';
import { withoutCredentials } from './url.js';

/** The hash function of the repository at `address`. Undefined if it cannot be reached without a prompt. */
export async function remoteObjectFormat(address: string): Promise<ObjectFormat | undefined> {
  const scratch = fs.mkdtempSync(join(tmpdir(), 'daybook-remote-'));
  try {
    const destination = {
      url: withoutCredentials(address),
      config: await readGitConfig(scratch),
      interactive: false,
    };
    const [anyId] = (await listRefs(scratch, destination, address, [])).values();
    if (anyId) return hashFunctionFor(anyId);
    // An empty repository lists nothing, but a clone of it takes its format.
    await requireAnswer(scratch, destination, ['clone', '--bare', '--quiet', '--', address, '.']);
    return objectFormatOf(await readGitConfig(scratch));
  } catch (error) {
    if (error instanceof DaybookError) return undefined;
    throw error;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

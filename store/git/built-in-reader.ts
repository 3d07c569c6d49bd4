import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { codeOf, DaybookError } from '../base/errors.js';
import { readIfThere } from '../base/files.js';
import type { GitObject, ObjectReader } from './objects.js';
import { usesReftable } from './refs.js';
import type { Repository } from './repository.js';

const REVISION = /^([^~^]+)((?:[~^]\d*)*)(\^\{commit\})?$/;

/** Reads where there is no git program. It holds each pack that it has touched in memory. */
export class BuiltInReader implements ObjectReader {
  readonly #gitdir: string;
  #cache = {};
  #packs: string[] = [];

  constructor(private readonly repository: Repository) {
    const shared = readIfThere(join(repository.gitDir, 'commondir'))?.toString().trim();
    this.#gitdir = resolve(repository.gitDir, shared ?? '.');
    const config = readIfThere(join(this.#gitdir, 'config'))?.toString() ?? '';
    if (usesReftable(this.#gitdir) || /^\s*objectformat\s*=\s*sha256/im.test(config)) {
      throw new DaybookError('no-git', {
        message: `${repository.root} uses reftable or SHA-256, which only the git program reads, and git is not on PATH.`,
        fix: 'Put git on the PATH of this program, then try again.',
      });
    }
  }

  async read(name: string) {
    const [, start, steps = '', wantsCommit] = REVISION.exec(name) ?? [];
    let object = start === undefined ? undefined : await this.#named(start);
    while (object?.type === 'tag' && (steps || wantsCommit)) object = await this.#linked(object, 'object', 1);
    for (const [, sign, digits] of steps.matchAll(/([~^])(\d*)/g)) {
      const count = Number(digits || 1);
      for (let left = sign === '~' ? count : Math.min(count, 1); left > 0 && object; left--)
        object = await this.#linked(object, 'parent', sign === '~' ? 1 : count);
    }
    return wantsCommit && object?.type !== 'commit' ? undefined : object;
  }

  close() {
    this.#cache = {};
  }

  async #linked({ content }: GitObject, header: string, nth: number) {
    const lines = content.toString('latin1', 0, content.indexOf('\n\n')).split('\n');
    const id = lines.filter((line) => line.startsWith(`${header} `))[nth - 1]?.slice(header.length + 1);
    return id ? this.#named(id) : undefined;
  }

  async #named(name: string): Promise<GitObject | undefined> {
    const { default: git } = await import('isomorphic-git');
    const where = { fs, gitdir: this.#gitdir, cache: this.#cache };
    try {
      let oid = name;
      if (name === 'HEAD') oid = fs.readFileSync(join(this.repository.gitDir, name), 'utf8').trim();
      if (!/^[0-9a-f]{40}$/.test(oid)) {
        this.#forgetRemovedPacks();
        const ref = oid.replace(/^ref: /, '');
        oid = await git.resolveRef({ ...where, ref }).catch(() => git.expandOid({ ...where, oid: ref }));
      }
      const { type, object } = await git.readObject({ ...where, oid, format: 'content' });
      return { id: oid, type, content: Buffer.from(object as Uint8Array) };
    } catch (error) {
      if (['NotFoundError', 'AmbiguousError'].includes(codeOf(error) ?? '')) return undefined;
      throw error;
    }
  }

  #forgetRemovedPacks() {
    const folder = join(this.#gitdir, 'objects/pack');
    const packs = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
    if (this.#packs.some((pack) => !packs.includes(pack))) this.close();
    this.#packs = packs;
  }
}

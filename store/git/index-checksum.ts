import { hash } from 'node:crypto';
import { readIfThere } from '../base/files.js';

/** Git reads its index without looking at the hash that ends it. With `index.skipHash` that is all zeros. */
export function hasItsChecksum(index: string) {
  const bytes = readIfThere(index);
  return Object.entries({ sha1: 20, sha256: 32 }).some(([name, length]) => {
    if (!bytes || bytes.length <= length) return false;
    const stated = bytes.subarray(-length);
    return (
      stated.every((byte) => byte === 0) || stated.equals(hash(name, bytes.subarray(0, -length), 'buffer'))
    );
  });
}

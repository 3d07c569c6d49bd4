import { hash, timingSafeEqual } from 'node:crypto';

/** Digests have one length, so the time taken does not even tell the secret's. */
export const isSameSecret = (given: string | undefined, expected: string) =>
  timingSafeEqual(hash('sha256', given ?? '', 'buffer'), hash('sha256', expected, 'buffer'));

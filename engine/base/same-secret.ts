import { hash, timingSafeEqual } from 'node:crypto';

/** Compares digests, which all have one length, so that the time taken reveals neither the secret nor its length. */
export const isSameSecret = (given: string | undefined, expected: string) =>
  timingSafeEqual(hash('sha256', given ?? '', 'buffer'), hash('sha256', expected, 'buffer'));

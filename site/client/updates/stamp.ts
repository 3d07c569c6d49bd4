// Reads which commit the site is at, and shows which one this page is at.
import { describeStamp, LIVE_HEADER, paths, POLL_HEADER, type Stamp, type Version } from '../../paths.js';
import { base, findAll } from '../dom.js';

const PATIENCE_MS = 10_000;

/** An answer that is not the file that was asked for. A redirect to a host's login has the status 0. */
export class Refusal extends Error {
  constructor(readonly status: number) {
    super(`The server answered ${status}.`);
  }
}

export async function readStamp() {
  const response = await fetch(base + paths.stamp, {
    cache: 'no-store',
    redirect: 'manual',
    headers: { [POLL_HEADER]: '1' },
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  if (!response.ok) throw new Refusal(response.status);
  return { ...((await response.json()) as Stamp), live: response.headers.has(LIVE_HEADER) };
}

export function showVersion(version: Version) {
  document.documentElement.dataset.commit = version.commit;
  for (const place of findAll('[data-stamp]')) {
    const text = place.dataset.stamp === 'time' ? version.time : describeStamp(version);
    if (place.textContent !== text) place.textContent = text;
  }
}

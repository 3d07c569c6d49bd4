// When a site with a passphrase is locked, each of its tabs goes back to the prompt.
import { lockChannel } from '../../paths.js';
import { base } from '../dom.js';

const LEAVING_MS = 5000;

export const hasPassphrase = document.documentElement.dataset.locked !== undefined;

let leftAt = -Infinity;

/** The tab that asked for the lock is on its way to the prompt already, and a reload would interrupt that. */
export function showPrompt() {
  document.body.style.visibility = 'hidden';
  if (performance.now() - leftAt > LEAVING_MS) location.reload();
}

export function setUpLocking() {
  addEventListener('beforeunload', () => void (leftAt = performance.now()));
  new BroadcastChannel(lockChannel(base ?? '')).onmessage = showPrompt;
}

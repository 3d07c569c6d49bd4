// Asks for the passphrase once, and hands the site over to the service worker.
import { deriveKeys, PROOF, WORKER_FILE } from '../../vault.js';
import { fetchSealed, keepKeys, keptKeys } from './keyring.js';

const form = document.forms[0];
const { base = '/', salt = '' } = form?.dataset ?? {};
const say = (text: string) => document.querySelector('form [role=status]')?.replaceChildren(text);

async function enter() {
  await navigator.serviceWorker.register(base + WORKER_FILE, { scope: base });
  await navigator.serviceWorker.ready;
  location.reload();
}

async function unlock(passphrase: string) {
  say('Opening…');
  const keys = await deriveKeys(passphrase, salt);
  if (!(await fetchSealed(base, keys, PROOF))) return say('That is not the passphrase.');
  await keepKeys(base, keys);
  await enter();
}

form?.addEventListener('submit', (event) => {
  event.preventDefault();
  unlock(form.querySelector('input')?.value ?? '').catch((error: Error) =>
    say(`The site could not be opened. ${error.message}`),
  );
});

// A forced reload bypasses the service worker, so it shows this page even though the browser has the keys.
async function goOnIfKept() {
  const keys = await keptKeys(base);
  const last = Number(sessionStorage.getItem('daybook-entered'));
  sessionStorage.setItem('daybook-entered', String(Date.now()));
  if (keys && Date.now() - last > 3000 && (await fetchSealed(base, keys, PROOF))) await enter();
}

if ('serviceWorker' in navigator) void goOnIfKept().catch(() => undefined);
else say('This site opens only over https, in a browser that allows service workers.');

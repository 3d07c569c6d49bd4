// The browser keeps a site's keys in a form that scripts can use, but not read.
import { type Keys, unseal, vaultPath } from '../../vault.js';

const answerOf = <Result>(request: IDBRequest<Result>) =>
  new Promise<Result>((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(new Error(request.error?.message));
  });

async function store() {
  const request = indexedDB.open('daybook');
  request.onupgradeneeded = () => request.result.createObjectStore('keys');
  return (await answerOf(request)).transaction('keys', 'readwrite').objectStore('keys');
}

export const keptKeys = async (base: string) =>
  (await answerOf((await store()).get(base))) as Keys | undefined;

export const keepKeys = async (base: string, keys: Keys | undefined) =>
  answerOf((await store()).put(keys, base));

/** The file, still compressed. Undefined if the site has none of that name under these keys. */
export async function fetchSealed(base: string, keys: Keys, file: string) {
  const response = await fetch(base + (await vaultPath(keys, file)), {
    cache: file.startsWith('assets/') ? 'default' : 'no-cache',
  });
  if (!response.ok && response.status !== 404 && response.status !== 403)
    throw new Error(`The host answered ${response.status}.`);
  return unseal(keys, file, await response.arrayBuffer()).catch(() => undefined);
}

import { DaybookError, messageOf } from '../../store/base/errors.js';
import { MB } from '../../store/base/limits.js';
import { withoutCredentials } from '../../store/sync/url.js';

const WAIT_MS = 60_000;

/** The bytes at an address that the user gave. No error repeats the password or the query that it may hold. */
export async function download(address: string, mostBytes: number) {
  const failure = (reason: string, fix: string, retryable = false) =>
    new DaybookError('download-failed', {
      message: withoutCredentials(`Cannot fetch ${address} (${reason}).`),
      fix,
      retryable,
    });
  if (!URL.canParse(address)) throw failure('it is no web address', 'Check its spelling.');
  try {
    const response = await get(new URL(address));
    if (!response.ok)
      throw failure(`it answered ${response.status}`, 'Check the address.', response.status >= 500);
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      if ((size += chunk.length) > mostBytes)
        throw failure(`it is larger than the limit of ${mostBytes / MB} MB`, 'Check the address.');
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    if (error instanceof DaybookError) throw error;
    const reason = messageOf(error instanceof Error ? (error.cause ?? error) : error);
    throw failure(reason, 'Check the network, or download the file yourself and give its path.', true);
  }
}

/** fetch refuses an address with a user name, so that goes in a header. */
function get(url: URL) {
  const login = url.username && [url.username, url.password].map(decodeURIComponent).join(':');
  url.username = url.password = '';
  return fetch(url, {
    headers: {
      'User-Agent': 'daybook',
      ...(login && { Authorization: `Basic ${Buffer.from(login).toString('base64')}` }),
    },
    signal: AbortSignal.timeout(WAIT_MS),
  });
}

// Finding and fetching a release on GitHub.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import * as z from 'zod';
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import { MB } from '../../../store/base/limits.js';
import { thisBuild } from '../../../store/base/package.js';
import { isLoopback } from '../../server/http/address.js';
import { configFile, readConfig } from '../config.js';

const LARGEST_PACKAGE = 1024 * MB;
const ANSWER_MS = 30_000;
const DOWNLOAD_MS = 30 * 60_000;

const assetSchema = z.object({ name: z.string(), url: z.url().optional(), browser_download_url: z.url() });
const releaseSchema = z.object({
  tag_name: z.string().regex(/^v?\d+\.\d+\.\d+(-[\w.]+)?$/),
  assets: z.array(assetSchema),
});

export type Release = Awaited<ReturnType<typeof latestRelease>>;

export const updateFailed = (
  message: string,
  fix = 'The installed version was not touched. Try again later.',
) => new DaybookError('update-failed', { message, fix, retryable: true });

export const updateRepository = async () => (await readConfig()).update_repository || thisBuild().repository;

const isTrusted = ({ protocol, hostname }: URL) => protocol === 'https:' || isLoopback(hostname);

/** The token goes to the API alone: fetch drops it on a redirect to another origin. */
async function get(address: string, accept: string, milliseconds = ANSWER_MS) {
  const url = new URL(address);
  const token = process.env.DAYBOOK_UPDATE_TOKEN;
  const refuse = ({ origin }: URL) =>
    updateFailed(`${origin} is not encrypted, so no program is taken from it.`, 'Use https.');
  if (!isTrusted(url)) throw refuse(url);
  const isApi = url.origin === new URL((await readConfig()).update_api).origin;
  const headers = {
    Accept: accept,
    'User-Agent': 'daybook',
    ...(token && isApi && { Authorization: `Bearer ${token}` }),
  };
  const response = await fetch(url, { headers, signal: AbortSignal.timeout(milliseconds) }).catch(
    (error: Error) => {
      throw updateFailed(`Cannot reach ${url.origin}: ${messageOf(error.cause ?? error)}.`);
    },
  );
  if (!isTrusted(new URL(response.url))) throw refuse(new URL(response.url));
  if (response.ok) return response;
  const fix = [401, 403, 404].includes(response.status)
    ? `Check update_repository in ${configFile()}. A private one needs a token in DAYBOOK_UPDATE_TOKEN.`
    : undefined;
  throw updateFailed(`${url.origin}${url.pathname} answered ${response.status}.`, fix);
}

export async function latestRelease() {
  const repository = await updateRepository();
  const api = (await readConfig()).update_api.replace(/\/+$/, '');
  if (!repository)
    throw new DaybookError('no-releases', {
      message: 'This Daybook does not know where its releases are.',
      fix: `Set "update_repository" to owner/name in ${configFile()}.`,
    });
  const response = await get(`${api}/repos/${repository}/releases/latest`, 'application/vnd.github+json');
  const release = releaseSchema.safeParse(await response.json().catch(() => undefined)).data;
  if (!release) throw updateFailed(`The latest release of ${repository} has no version such as v1.2.3.`);
  return { version: release.tag_name.replace(/^v/, ''), assets: release.assets };
}

/** Writes a release's file to `target`, and throws unless it has the checksum that the release gives for it. */
export async function download({ version, assets }: Release, name: string, target: string) {
  const open = (wanted: string) => {
    const asset = assets.find((each) => each.name === wanted);
    if (!asset) throw updateFailed(`Release ${version} has no ${wanted}.`);
    // Only the API serves a private repository's files.
    return get(
      (process.env.DAYBOOK_UPDATE_TOKEN && asset.url) || asset.browser_download_url,
      'application/octet-stream',
      DOWNLOAD_MS,
    );
  };
  const expected = /\b[\da-f]{64}\b/i.exec(await (await open(`${name}.sha256`)).text())?.[0].toLowerCase();
  const { body } = await open(name);
  const digest = createHash('sha256');
  async function* measured(chunks: AsyncIterable<Uint8Array>) {
    let size = 0;
    for await (const chunk of chunks) {
      if ((size += chunk.length) > LARGEST_PACKAGE) throw new Error('it is larger than 1 GB');
      digest.update(chunk);
      yield chunk;
    }
  }
  await pipeline(Readable.from(body ?? []), measured, fs.createWriteStream(target)).catch((error) => {
    throw updateFailed(`The download of ${name} failed: ${messageOf(error)}.`);
  });
  if (digest.digest('hex') !== expected) throw updateFailed(`${name} does not match its checksum.`);
}

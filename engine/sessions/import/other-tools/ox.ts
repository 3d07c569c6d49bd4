import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { readIfThere } from '../../../../store/base/files.js';
import { isObject, tryParseJson } from '../../../../store/base/json.js';
import { decodeText } from '../../../../store/base/text/decode.js';
import { noHistory, SourceRepository, type Unpacked } from './history.js';

const TRANSCRIPT = /^([^/]+\/raw|[^/]+)\.jsonl$/;
const NEIGHBOUR = /^[^/]+\/(meta|summary)\.json$/;

/** The work tree comes first, since only there have LFS pointers been replaced by their content. */
export async function unpackOx(dir: string, into: Unpacked) {
  const folder = join(dir, 'sessions');
  const files = fs.existsSync(folder) ? savedTranscripts(folder) : await committedTranscripts(dir, into);
  if (files.length === 0)
    throw noHistory(
      `${dir} holds no sessions of ox.`,
      "Name the top folder of ox's ledger, which holds sessions/.",
    );
  for (const file of files) {
    const bytes = file.endsWith('raw.jsonl') && readIfThere(join(dirname(file), 'summary.json'));
    const fields = bytes && tryParseJson(await decodeText(bytes));
    into.annotations.set(file, { facts: {}, summary: isObject(fields) ? { by: 'ox', fields } : undefined });
  }
}

const savedTranscripts = (folder: string) =>
  fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => TRANSCRIPT.test(name.replaceAll('\\', '/')))
    .map((name) => join(folder, name));

async function committedTranscripts(dir: string, into: Unpacked) {
  const repository = await SourceRepository.open(dir);
  const files: string[] = [];
  try {
    const head = await repository?.at('HEAD');
    for (const { path } of (await head?.files('sessions')) ?? []) {
      const name = path.slice('sessions/'.length);
      const bytes = (TRANSCRIPT.test(name) || NEIGHBOUR.test(name)) && (await head?.read(path));
      const file = bytes && into.write(name, bytes, `${dir}:${path}`);
      if (file && TRANSCRIPT.test(name)) files.push(file);
    }
    return files;
  } finally {
    repository?.close();
  }
}

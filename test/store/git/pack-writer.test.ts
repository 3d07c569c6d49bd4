import fs from 'node:fs';
import { expect, test } from 'vitest';
import { PackWriter } from '../../../store/git/pack-writer.js';
import { blobId } from '../../../store/git/trees.js';
import { World } from '../../support/world.js';

test.each([
  ['sha1', 3, 0],
  ['sha1', 300, 2],
  ['sha256', 300, 2],
])(
  'git reads and verifies what is written to a %s repository: %i blobs',
  async (format, count, packFiles) => {
    const w = new World();
    w.git(w.dir, 'init', '-q', '--bare', `--object-format=${format}`, w.ledger);
    const like = '0'.repeat(format === 'sha1' ? 40 : 64);
    const blobs = Array.from({ length: count }, (_, size) => Buffer.alloc(size ** 2, `${size} `));
    const pack = await PackWriter.open(w.ledger);
    for (const blob of [...blobs, blobs[1]]) pack.add(blobId(blob, like), blob);
    await pack.finish();

    const input = blobs.map((blob) => `${blobId(blob, like)}\n`).join('');
    const { stdout } = w.exec('git', ['cat-file', '--batch=%(objectsize)'], { cwd: w.ledger, input });
    expect(stdout === blobs.map((blob) => `${blob.length}\n${blob}\n`).join('')).toBe(true);
    expect(w.git(w.ledger, 'fsck', '--full', '--strict', '--no-dangling')).toBe('');
    expect(fs.readdirSync(w.path('ledger/objects/pack'))).toHaveLength(packFiles);
  },
);

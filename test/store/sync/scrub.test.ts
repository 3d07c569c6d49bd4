import fs from 'node:fs';
import { expect, test } from 'vitest';
import { BlobWriter } from '../../../store/ledger/blobs.js';
import { transact } from '../../../store/ledger/transaction.js';
import { scrubUnpushed } from '../../../store/sync/scrub.js';
import { World } from '../../support/world.js';
import { everyObject, member, team } from './team.js';

const RUN = 'runs/build/2026-01-01/r1';
const OTHER = 'runs/build/2026-01-01/r2';

test.each([['loose'], ['packed']])(
  'removed text leaves no %s copy in a ledger without a remote',
  async (kind) => {
    const w = new World().init();
    const desk = await member(w, 'ledger');
    await desk.put({ [`${RUN}/log`]: 'the hidden plan' }, 'Record the hidden plan');
    await desk.put({ [`${RUN}/log`]: 'the hidden plan, again', [`${OTHER}/log`]: 'kept' }, 'Record two');
    await desk.put({ [RUN]: null, 'engine/mark': 'gone' }, 'Remove one');
    if (kind === 'packed') desk.git('gc', '-q');
    const tree = desk.git('rev-parse', 'HEAD^{tree}');

    expect(await scrubUnpushed(desk.ledger, [RUN])).toEqual({ pushed: false });
    expect(desk.git('rev-parse', 'HEAD^{tree}')).toBe(tree);
    expect(desk.git('log', '--format=%s').split('\n')).toEqual([
      'Remove one',
      'Record two',
      'Start the ledger',
    ]);
    expect(everyObject(w, desk.dir)).not.toContain('hidden plan');
    w.expectSound();
  },
);

test('pushed commits keep their ids, and are reported to hold the text', async () => {
  const { w, remote, desk } = await team(['desk']);
  await desk.put({ [`${RUN}/log`]: 'first secret' });
  await desk.sync();
  const pushed = desk.head();
  await desk.put({ [`${RUN}/log`]: 'first secret, second secret' });
  await desk.put({ [`${RUN}/log`]: '[hidden]' });

  expect(await scrubUnpushed(desk.ledger, [`${RUN}/log`])).toEqual({ pushed: true });
  expect(desk.git('rev-parse', 'HEAD^')).toBe(pushed);
  await desk.sync();
  expect(everyObject(w, remote) + everyObject(w, desk.dir)).not.toContain('second secret');
});

test('the history of a bare ledger is never rewritten, since clones have it', async () => {
  const { w, remote } = await team([]);
  const bare = await member(w, 'remote.git');
  await bare.put({ [`${RUN}/log`]: 'text' });
  await bare.put({ [RUN]: null });
  const head = w.git(remote, 'rev-parse', 'HEAD');
  expect(await scrubUnpushed(bare.ledger, [RUN])).toEqual({ pushed: true });
  expect(bare.head()).toBe(head);
});

test("a writer's uncommitted blobs and a person's staged file outlive the scrub", async () => {
  const w = new World().init();
  const desk = await member(w, 'ledger');
  await desk.put({ [`${RUN}/log`]: 'the hidden plan' });
  await desk.put({ [RUN]: null });
  desk.save('notes.md', 'staged');
  desk.git('add', 'notes.md');
  const writer = new BlobWriter(desk.dir, desk.head());
  const blob = await writer.add(`${OTHER}/log`, 'on its way');
  await writer.finish();

  await scrubUnpushed(desk.ledger, [RUN]);
  await transact(desk.ledger, (transaction) => transaction.write(`${OTHER}/log`, blob));
  expect([desk.read(`${OTHER}/log`), desk.git('show', ':notes.md')]).toEqual(['on its way', 'staged']);
});

test("text that a person's secret scanner stopped can still be removed", async () => {
  const { w, remote, desk } = await team(['desk']);
  fs.chmodSync(
    desk.save('.git/hooks/pre-push', '#!/bin/sh\nrm "$0"; echo "Found a key" >&2; exit 1\n'),
    0o755,
  );
  await desk.put({ [`${RUN}/log`]: 'the key' });
  await expect(desk.sync()).rejects.toMatchObject({ code: 'push-refused', message: /Found a key/ });
  await desk.put({ [`${RUN}/log`]: '[hidden]' });
  expect(await scrubUnpushed(desk.ledger, [RUN])).toEqual({ pushed: false });
  await desk.sync();
  expect(everyObject(w, remote)).not.toContain('the key');
});

import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { expect, onTestFinished, test, vi } from 'vitest';
import { makeParts } from '../../site/build/threads.js';
import { DaybookError } from '../../store/base/errors.js';
import { openLedger } from '../../store/ledger/open.js';
import { World } from '../support/world.js';

function pretendTwoCores() {
  const spy = vi.spyOn(os, 'availableParallelism').mockReturnValue(2);
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
}

test("a failure in a build's thread keeps its code and advice", async () => {
  pretendTwoCores();
  const w = new World();
  const dir = w.path('vanished');
  const parts = Array.from({ length: 200 }, (_, n) => ({ key: `${n}/` }));
  const here = await openLedger(dir).catch((error) => error);
  const inThread = await makeParts({ ledger: { dir } }, { output: { dir: w.path('out') } }, parts).catch(
    (error) => error,
  );
  expect(inThread).toBeInstanceOf(DaybookError);
  expect(inThread.toJSON()).toEqual(here.toJSON());
});

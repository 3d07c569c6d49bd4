import fs from 'node:fs';
import { plural } from '../../../store/base/text/format.js';
import { findCheckout } from '../../../store/git/checkout.js';
import { type Fault, type Check, RUN_FIX } from '../../../store/ledger/check.js';
import { readEnabled } from '../../../store/ledger/enabled.js';
import {
  type HookFailure,
  hookFailures,
  noteFailure,
} from '../../../store/records/sessions/recording/machine.js';
import { workTreesOf } from '../code-repository.js';
import { enqueue } from '../hook/events.js';
import { install } from '../install/enable.js';
import { missingHooksIn, obstaclesIn } from '../install/obstacles.js';
import { repositoriesOf } from '../install/registry.js';
import { STARTING_A_HOOK } from '../install/shim.js';
import { TRIED_ONLY_ONCE } from '../recordings/failures.js';
import { finishWork } from '../recordings/finish-work.js';
import { allRecordings, statusOf } from '../recordings/recording.js';
import { takeSnapshot } from '../snapshot/take.js';
import { HOW_TO_DISMISS } from './status.js';

const TRIES_AGAIN = 'Put the cause right. Daybook tries again by itself.';

async function examineHooks({
  checkout,
  enabled,
}: ReturnType<typeof repositoriesOf>[number]): Promise<Fault[]> {
  const problems = [
    ...(await missingHooksIn(await workTreesOf(checkout), enabled)),
    ...hookFailures().filter(({ what, where }) => what === STARTING_A_HOOK && where === checkout.top),
  ];
  const repair = () => install(checkout, enabled).then(() => 'The hooks were installed again.');
  return [
    ...problems.map(({ message }): Fault => ({ level: 'problem', message, fix: RUN_FIX, repair })),
    ...(await obstaclesIn(checkout, enabled)).map((obstacle): Fault => ({ level: 'warning', ...obstacle })),
  ];
}

function faultOf(failure: HookFailure): Fault {
  const message = `${failure.what} failed in ${failure.where}: ${failure.message}`;
  return TRIED_ONLY_ONCE.test(failure.what)
    ? { level: 'warning', message, fix: HOW_TO_DISMISS, repair: () => dismiss(failure) }
    : { level: 'warning', message, fix: TRIES_AGAIN };
}

/** A failure stays listed for as long as the files cannot be saved. */
async function dismiss({ what, where }: HookFailure) {
  const checkout = fs.existsSync(where) && findCheckout(where);
  if (checkout && readEnabled(checkout)) {
    enqueue(checkout, { kind: 'progress' }, takeSnapshot(checkout));
    await finishWork([where]);
  }
  noteFailure(what, where, undefined);
  return 'It was taken off the list. What that hook missed stays unknown.';
}

export const recordingChecks = (cwd: string): Check[] => [
  {
    name: 'hooks',
    examine: async ({ dir }) => (await Promise.all(repositoriesOf(dir, cwd).map(examineHooks))).flat(),
  },
  {
    name: 'recordings',
    async examine(ledger) {
      await finishWork();
      const waiting = allRecordings().filter(
        (recording) => recording.ledger === ledger.dir && /orphan|paused/.test(statusOf(recording)),
      );
      const message = `${plural(waiting.length, 'recording')} ended and could not be filed yet.`;
      return [
        ...(waiting.length ? [{ level: 'warning' as const, message, fix: TRIES_AGAIN }] : []),
        ...hookFailures()
          .filter(({ what }) => what !== STARTING_A_HOOK)
          .map(faultOf),
      ];
    },
  },
];

import { install } from '../../engine/sessions/install/enable.js';
import { tryAndNote, tryOnceAndNote } from '../../engine/sessions/recordings/failures.js';
import { finishWork, withLedger } from '../../engine/sessions/recordings/finish-work.js';
import { forgetRemovedText } from '../../engine/sessions/recordings/forget-text.js';
import { prepareCommit } from '../../engine/sessions/timeline/prepare-commit.js';
import { findCheckout } from '../../store/git/checkout.js';
import { readEnabled } from '../../store/ledger/enabled.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { noteFailure } from '../../store/records/sessions/recording/machine.js';
import { sync } from '../../store/sync/sync.js';
import { defineCommand } from '../command.js';

const LONGEST_WAIT_MS = 10_000;

export default defineCommand((command, env) =>
  command
    .description('What the hooks run. It never fails: `status` shows what went wrong')
    .argument('<name>')
    .argument('[details...]')
    .action(async (name, [first = '', second]) => {
      if (name === 'work' || name === 'sync') {
        const checkout = findCheckout(first);
        await tryAndNote('Recording in the background', first, () =>
          finishWork([first], { isAfterHook: name === 'work' }),
        );
        const dir = name === 'sync' && checkout && readEnabled(checkout)?.ledger;
        if (dir) await tryAndNote('Syncing after a push', first, () => withLedger(dir, syncQuietly));
        return;
      }
      const checkout = findCheckout(env.cwd);
      const enabled = checkout && readEnabled(checkout);
      if (!enabled) return;
      const what = `The ${name} hook`;
      setTimeout(() => {
        noteFailure(
          what,
          checkout.top,
          `It gave up after ${LONGEST_WAIT_MS / 1000} seconds, so that git could go on.`,
        );
        process.exit(0);
      }, LONGEST_WAIT_MS).unref();
      await tryOnceAndNote(what, checkout.top, () =>
        name === 'post-checkout' ? install(checkout, enabled) : prepareCommit(checkout, first, second),
      );
    }),
);

async function syncQuietly(ledger: Ledger) {
  if ((await sync(ledger)).received) await forgetRemovedText(ledger);
}

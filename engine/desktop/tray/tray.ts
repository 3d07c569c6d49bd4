import { setTimeout as sleep } from 'node:timers/promises';
import { DaybookError } from '../../../store/base/errors.js';
import { tryLock } from '../../../store/base/lock.js';
import { lastingCommand } from '../../../store/base/package.js';
import { readConfig } from '../config.js';
import { startInBackground } from '../programs.js';
import { startService, stopService } from '../service/control.js';
import { runningService, servicePath } from '../service/state.js';
import { stagedUpdate } from '../update/update.js';
import { TrayController } from './controller.js';
import { TrayIcon } from './icon.js';
import { colourOf, menuOf } from './menu.js';

const TICK_MS = 200;
/** Clients' settings files can be large, so they are read this seldom unless something happens. */
const IDLE_REFRESH_MS = 3000;
const UPDATE_CHECK_MS = 24 * 3_600_000;

export function requireDesktop({ DISPLAY, WAYLAND_DISPLAY, SSH_CONNECTION } = process.env) {
  if (process.platform === 'linux' ? DISPLAY || WAYLAND_DISPLAY : !SSH_CONNECTION) return;
  throw new DaybookError('no-desktop', {
    message: 'There is no desktop here to show a tray on.',
    fix: '`daybook service start` does the same work without one.',
  });
}

/** Shows the icon until Quit or `stop`. It starts the service if none runs, and then also stops it. */
export async function runTray(chosenLedger: string, stop: AbortSignal) {
  const config = await readConfig();
  const release = tryLock(servicePath('tray.lock'));
  if (!release)
    throw new DaybookError('tray-running', { message: 'The tray is already up.', fix: 'Look for its icon.' });
  const before = runningService();
  const ledgerDir = before?.ledger ?? chosenLedger;
  const controller = new TrayController(ledgerDir, config);
  try {
    if (config.auto_update && stagedUpdate()?.install_with === null)
      await controller.perform({ do: 'apply-update' });
    if (!controller.leaving)
      await showUntilLeaving(controller, stop, () => before ?? startService(ledgerDir, {}));
  } finally {
    if (!before || controller.leaving === 'restart') await stopService();
    release();
  }
  const [node, script] = lastingCommand();
  if (controller.leaving === 'restart')
    await startInBackground(node, [script, 'tray', '--ledger', ledgerDir]);
}

async function showUntilLeaving(controller: TrayController, stop: AbortSignal, begin: () => unknown) {
  let nextRefresh = 0;
  let nextCheck = 0;
  let busy = 0;
  const whileBusy = async (work: unknown) => {
    busy++;
    await Promise.resolve(work).finally(() => (busy--, (nextRefresh = 0)));
  };
  const icon = new TrayIcon((action) => void whileBusy(controller.perform(action)));
  let isUp = true;
  async function refresh() {
    for (; isUp && !controller.leaving && !stop.aborted; await sleep(TICK_MS)) {
      if (!busy && Date.now() < nextRefresh) continue;
      nextRefresh = Date.now() + IDLE_REFRESH_MS;
      const state = await controller.state();
      icon.show(colourOf(state.service), menuOf(state));
      if (!state.config.auto_update || !state.updates.isConfigured || Date.now() < nextCheck) continue;
      nextCheck = Date.now() + UPDATE_CHECK_MS;
      void whileBusy(controller.perform({ do: 'check-updates' }));
    }
  }
  await Promise.race([icon.ended, Promise.all([whileBusy(begin()), refresh()])]).finally(() => {
    isUp = false;
    icon.close();
  });
}

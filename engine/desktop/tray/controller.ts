// The state behind the tray's menu, and what its items do.
import fs from 'node:fs';
import { dirname } from 'node:path';
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import { thisBuild } from '../../../store/base/package.js';
import { clientsNamed, install, statusOf, uninstall } from '../../server/mcp/install.js';
import { changeConfig, type Config, configFile, readConfig } from '../config.js';
import { openOnDesktop } from '../programs.js';
import { installAutostart, removeAutostart } from '../service/autostart.js';
import { serviceStatus, startService } from '../service/control.js';
import { log, logFileOf, logFiles } from '../service/log.js';
import { updateRepository } from '../update/releases.js';
import { applyUpdate, checkForUpdate, stagedUpdate, stageUpdate } from '../update/update.js';
import type { Action, TrayState } from './menu.js';

export class TrayController {
  /** Set once the tray should leave. */
  leaving: 'quit' | 'restart' | undefined;
  #failure: string | undefined;
  #updateNote: string | undefined;

  constructor(
    private readonly ledgerDir: string,
    private config: Config,
  ) {}

  async state(): Promise<TrayState> {
    // The service reports settings that have become unreadable.
    this.config = await readConfig().catch(() => this.config);
    const service = serviceStatus();
    if (!fs.existsSync(service.passphrase_file ?? '')) service.passphrase_file = null;
    const clients = clientsNamed([]).map((client) => {
      try {
        return { ...client, status: statusOf(client, this.ledgerDir) };
      } catch {
        return { ...client, status: 'unreadable' };
      }
    });
    const isConfigured = Boolean(await updateRepository().catch(() => ''));
    const updates = { isConfigured, note: this.#updateNote, staged: stagedUpdate() };
    return { build: thisBuild(), service, config: this.config, clients, updates, failure: this.#failure };
  }

  /** A failure goes to the menu and the log, and never ends the tray. */
  async perform(action: Action) {
    this.#failure = undefined;
    await this.#act(action).catch((error) => this.#report(error));
  }

  #report(error: unknown) {
    this.#failure = messageOf(error);
    log(`Tray: ${this.#failure} ${error instanceof DaybookError ? error.fix : ''}`);
  }

  async #act(action: Action): Promise<unknown> {
    switch (action.do) {
      case 'run':
        return startService(this.ledgerDir, { [action.part]: action.on });
      case 'open':
        return openOnDesktop(action.target);
      case 'open-logs':
        return openOnDesktop(logFiles().at(-1) ?? dirname(logFileOf()));
      case 'open-settings':
        if (!fs.existsSync(configFile())) await changeConfig({});
        return openOnDesktop(configFile());
      case 'prefer':
        return changeConfig({ [action.preference]: action.on });
      case 'start-at-login':
        return action.on ? installAutostart(this.ledgerDir, { tray: true }) : removeAutostart();
      case 'mcp':
        for (const client of clientsNamed(action.clients)) {
          try {
            (action.on ? install : uninstall)(client, this.ledgerDir);
          } catch (error) {
            this.#report(error);
          }
        }
        return;
      case 'check-updates':
        return this.#checkUpdates();
      case 'apply-update':
        return this.#applyUpdate();
      case 'quit':
        this.leaving = 'quit';
    }
  }

  async #checkUpdates() {
    this.#updateNote = 'checking…';
    try {
      const { release, isAvailable } = await checkForUpdate();
      if (isAvailable) await stageUpdate(release);
      this.#updateNote = isAvailable ? undefined : 'up to date';
    } catch (error) {
      this.#updateNote = 'failed, see the logs';
      log(`The update check failed: ${messageOf(error)}`);
    }
  }

  async #applyUpdate() {
    const staged = stagedUpdate();
    if (!staged) return;
    if (staged.install_with) {
      log(`To install ${staged.version}: ${staged.install_with}`);
      return openOnDesktop(staged.path);
    }
    await applyUpdate(staged);
    this.leaving = 'restart';
  }
}

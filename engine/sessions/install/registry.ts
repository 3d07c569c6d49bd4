// The repositories of this machine that are enabled, so that a command run anywhere can finish their work.
import fs from 'node:fs';
import { fileNameFor, statesIn, writeState } from '../../../store/base/state-files.js';
import { type Checkout, findCheckout } from '../../../store/git/checkout.js';
import { readEnabled } from '../../../store/ledger/enabled.js';
import { recordingPath } from '../../../store/records/sessions/recording/machine.js';
import { keepRules } from '../../../store/redact/kept-rules.js';

const entryOf = ({ commonDir }: Checkout) => recordingPath('repositories', fileNameFor(commonDir));

export function register(checkout: Checkout) {
  keepRules(checkout.top);
  const isMain = checkout.gitDir === checkout.commonDir;
  if (isMain || !fs.existsSync(entryOf(checkout))) writeState(entryOf(checkout), { top: checkout.top });
}

export const unregister = (checkout: Checkout) => fs.rmSync(entryOf(checkout), { force: true });

/** Those that record to a ledger. The one at `cwd` counts even if it has been moved there. */
export function repositoriesOf(ledger: string, cwd: string) {
  const all = [...enabledRepositories(), ...[findCheckout(cwd) ?? []].flat()].flatMap((checkout) => {
    const enabled = readEnabled(checkout);
    return enabled?.ledger === ledger ? { checkout, enabled } : [];
  });
  return [...new Map(all.map((each) => [each.checkout.commonDir, each])).values()];
}

export const enabledRepositories = () =>
  statesIn<{ top: string }>(recordingPath('repositories'))
    .flatMap(({ top }) => (fs.existsSync(top) && findCheckout(top)) || [])
    .filter(readEnabled);

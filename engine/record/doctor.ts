import fs from 'node:fs';
import { type Ailment, type Check, RUN_FIX } from '../../store/doctor/check.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { type Checkout, findCheckout, readEnabled } from '../../store/recording/checkout.js';
import { hookFailures } from '../../store/recording/machine.js';
import { plural } from '../../store/text/format.js';
import { workTreesOf } from './code.js';
import { isTrustedByCodex } from './install/agent-hooks.js';
import { hooksOf, install } from './install/enable.js';
import { isApplied } from './install/patches.js';
import { enabledRepositories } from './install/registry.js';
import { shimFile, STARTING } from './install/shim.js';
import { allRecordings, statusOf } from './recordings/recording.js';
import { finishWork } from './work.js';

const TRUST_CODEX = 'Start `codex` there, type /hooks, and trust each of the five.';

/** What `enable` cannot put right by itself. */
export async function obstaclesIn(checkout: Checkout): Promise<Ailment[]> {
  const enabled = readEnabled(checkout);
  const obstacles: Ailment[] = [];
  if (enabled?.agents.includes('codex') && !(await isTrustedByCodex(checkout)))
    obstacles.push({
      level: 'warning',
      message: `Codex skips the hooks in ${checkout.top} until you trust them.`,
      fix: TRUST_CODEX,
    });
  if ((await hooksOf(checkout, { agents: [] })).length === 0) {
    const fix = 'Run `git config --unset core.hooksPath`, then `daybook enable`.';
    obstacles.push({
      level: 'warning',
      message: `core.hooksPath turns git's hooks off in ${checkout.top}, so no commit is linked.`,
      fix,
    });
  }
  return obstacles;
}

async function examineHooks(checkout: Checkout): Promise<Ailment[]> {
  const enabled = readEnabled(checkout);
  if (!enabled) return [];
  const missing = fs.existsSync(shimFile(checkout)) ? [] : [shimFile(checkout)];
  for (const tree of await workTreesOf(checkout))
    for (const hook of await hooksOf(tree, enabled)) if (!(await isApplied(hook))) missing.push(hook.path);
  const messages = [
    ...(missing.length ? [`Daybook's hook is missing from ${[...new Set(missing)].join(', ')}.`] : []),
    ...hookFailures().flatMap(({ what, where, message }) =>
      what === STARTING && where === checkout.top ? message : [],
    ),
  ];
  const repair = () => install(checkout, enabled).then(() => 'The hooks were installed again.');
  return [
    ...messages.map((message): Ailment => ({ level: 'problem', message, fix: RUN_FIX, repair })),
    ...(await obstaclesIn(checkout)),
  ];
}

function repositoriesOf({ dir }: Ledger, cwd: string) {
  const all = [...enabledRepositories(), ...[findCheckout(cwd) ?? []].flat()].filter(
    (checkout) => readEnabled(checkout)?.ledger === dir,
  );
  return [...new Map(all.map((checkout) => [checkout.commonDir, checkout])).values()];
}

export const recordingChecks = (cwd: string): Check[] => [
  {
    name: 'hooks',
    examine: async (ledger) => (await Promise.all(repositoriesOf(ledger, cwd).map(examineHooks))).flat(),
  },
  {
    name: 'recordings',
    async examine(ledger) {
      await finishWork();
      const waiting = allRecordings().filter(
        (recording) => recording.ledger === ledger.dir && /orphan|paused/.test(statusOf(recording)),
      );
      const messages = [
        ...(waiting.length
          ? [`${plural(waiting.length, 'recording')} ended and could not be filed yet.`]
          : []),
        ...hookFailures().flatMap(({ what, where, message }) =>
          what === STARTING ? [] : `${what} failed in ${where}: ${message}`,
        ),
      ];
      return messages.map((message) => ({
        level: 'warning',
        message,
        fix: 'Put the cause right. Daybook tries again by itself.',
      }));
    },
  },
];

// What keeps the hooks of an enabled repository from running, as things stand now.
import fs from 'node:fs';
import type { Checkout } from '../../../store/git/checkout.js';
import { RUN_FIX } from '../../../store/ledger/check.js';
import { type Enabled, readEnabled } from '../../../store/ledger/enabled.js';
import type { Hooks, Obstacle } from '../../agents/types.js';
import type { Patch } from '../../base/patch.js';
import { agentHooksOf, enabledAgents } from './agent-hooks.js';
import { gitHooksOf, lacksHusky } from './git-hooks.js';
import { isApplied } from './patches.js';
import { failsToStart, shimFile } from './shim.js';

async function missingAmong(checkout: Checkout, hooks: readonly Patch[]) {
  const shim = fs.statSync(shimFile(checkout), { throwIfNoEntry: false });
  const missing = shim && (process.platform === 'win32' || shim.mode & 0o100) ? [] : [shimFile(checkout)];
  for (const hook of hooks) if (!(await isApplied(hook).catch(() => false))) missing.push(hook.path);
  return missing;
}

/** The hooks that are missing or changed. Installing again repairs them. */
export async function missingHooksIn(trees: readonly Checkout[], enabled: Enabled): Promise<Obstacle[]> {
  const missing = new Set<string>();
  for (const tree of trees)
    for (const path of await missingAmong(tree, [
      ...agentHooksOf(tree, enabled),
      ...(await gitHooksOf(tree)),
    ]))
      missing.add(path);
  return missing.size
    ? [{ message: `Daybook's hook is missing from ${[...missing].join(', ')}.`, fix: RUN_FIX }]
    : [];
}

/** The reasons why installed hooks would not run. Only the user can remove them. */
export async function obstaclesIn(checkout: Checkout, enabled: Enabled) {
  const { top } = checkout;
  // Nobody needs to hear of an agent that was enabled only in case it is ever installed.
  const agents = enabledAgents(enabled).filter(
    ({ hooks }) => !enabled.agents_guessed || hooks.presence?.() !== 'absent',
  );
  const obstacles = await agentObstacles(checkout, agents);
  if ((await gitHooksOf(checkout)).length === 0)
    obstacles.push({
      message: `core.hooksPath turns git's hooks off in ${top}, so no commit gets its trailer.`,
      fix: 'Run `git config --unset core.hooksPath`, then `daybook enable`.',
    });
  if (await lacksHusky(checkout))
    obstacles.push({
      message: `Husky is not installed in ${top}, so git runs no hooks there.`,
      fix: 'Run `npx husky` there.',
    });
  return obstacles;
}

async function agentObstacles(checkout: Checkout, agents: readonly { hooks: Hooks }[]) {
  const obstacles: Obstacle[] = [];
  for (const { hooks } of agents) {
    const obstacle = await hooks.obstacle?.(checkout);
    if (obstacle) obstacles.push(obstacle);
  }
  return obstacles;
}

/** Whether an agent could work in this work tree without any hook reporting it. */
export async function mayMissAgents(checkout: Checkout) {
  const enabled = readEnabled(checkout);
  if (!enabled || failsToStart(checkout)) return true;
  if ((await missingAmong(checkout, agentHooksOf(checkout, enabled))).length > 0) return true;
  const used = enabledAgents(enabled).filter(({ hooks }) => (hooks.presence?.() ?? 'used') === 'used');
  return (await agentObstacles(checkout, used)).length > 0;
}

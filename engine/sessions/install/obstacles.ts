// What keeps the hooks of an enabled repository from running, as things stand now.
import fs from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import { readIfThere } from '../../../store/base/files.js';
import type { Json } from '../../../store/base/json.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { RUN_FIX } from '../../../store/ledger/check.js';
import { type Enabled, readEnabled } from '../../../store/ledger/enabled.js';
import { objectOf } from '../../../store/transcripts/values.js';
import { codexHome } from '../../agents/codex/home.js';
import { agentHook } from './agent-hooks.js';
import { stepToCodexTrust } from './codex-trust.js';
import { gitHooksOf, lacksHusky } from './git-hooks.js';
import { isApplied, type Patch } from './patches.js';
import { failsToStart, shimFile } from './shim.js';

export interface Obstacle {
  message: string;
  fix: string;
}

async function missingAmong(checkout: Checkout, hooks: readonly Patch[]) {
  const shim = fs.statSync(shimFile(checkout), { throwIfNoEntry: false });
  const missing = shim && (process.platform === 'win32' || shim.mode & 0o100) ? [] : [shimFile(checkout)];
  for (const hook of hooks) if (!(await isApplied(hook).catch(() => false))) missing.push(hook.path);
  return missing;
}

const agentHooksOf = (checkout: Checkout, { agents }: Enabled) =>
  agents.map((agent) => agentHook(checkout, agent));

/** What installing again puts right. */
export async function displacedIn(trees: readonly Checkout[], enabled: Enabled): Promise<Obstacle[]> {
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

/** What only the user can put right. */
export async function obstaclesIn(checkout: Checkout, enabled: Enabled) {
  const { top } = checkout;
  const obstacles = [...claudeObstacles(checkout, enabled)];
  // Nobody needs to hear of an agent that was enabled only in case it is ever installed.
  if (!enabled.agents_guessed || fs.existsSync(codexHome()))
    obstacles.push(...(await codexObstacles(checkout, enabled)));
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

async function codexObstacles(checkout: Checkout, { agents }: Enabled): Promise<Obstacle[]> {
  // A file of hooks that cannot be read is reported as missing.
  const fix = agents.includes('codex') && (await stepToCodexTrust(checkout).catch(() => undefined));
  return fix ? [{ message: `Codex skips the hooks in ${checkout.top} until you trust them.`, fix }] : [];
}

function claudeObstacles({ top }: Checkout, { agents }: Enabled): Obstacle[] {
  if (!agents.includes('claude')) return [];
  const own = process.env.CLAUDE_CONFIG_DIR || join(homedir(), '.claude');
  const settingIn = (file: string) =>
    objectOf(parse(readIfThere(file)?.toString() ?? '') as Json).disableAllHooks;
  const files = [
    join(top, '.claude/settings.local.json'),
    join(top, '.claude/settings.json'),
    join(own, 'settings.json'),
  ];
  const decisive = files.find((file) => settingIn(file) !== undefined);
  if (!decisive || settingIn(decisive) !== true) return [];
  return [
    { message: `Claude Code runs no hooks in ${top}.`, fix: `Remove "disableAllHooks" from ${decisive}.` },
  ];
}

/** Whether an agent may be at work in this work tree without a hook telling of it. */
export async function missesAgents(checkout: Checkout) {
  const enabled = readEnabled(checkout);
  const usesCodex = fs.existsSync(join(codexHome(), 'sessions'));
  return (
    !enabled ||
    failsToStart(checkout) ||
    claudeObstacles(checkout, enabled).length > 0 ||
    (await missingAmong(checkout, agentHooksOf(checkout, enabled))).length > 0 ||
    (usesCodex && (await codexObstacles(checkout, enabled)).length > 0)
  );
}

import fs from 'node:fs';
import { join, relative, sep } from 'node:path';
import { DaybookError } from '../../../store/base/errors.js';
import { readIfThere } from '../../../store/base/files.js';
import { withLock } from '../../../store/base/lock.js';
import { writeState } from '../../../store/base/state-files.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { type Enabled, ownPath, readEnabled, sharedPath } from '../../../store/ledger/enabled.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import {
  forgetFailures,
  noteFailure,
  recordingPath,
} from '../../../store/records/sessions/recording/machine.js';
import { runGit, workTreesOf } from '../code-repository.js';
import { readSeen, tipsOf, writeSeen } from '../links/seen.js';
import { TRIED_ONLY_ONCE } from '../recordings/failures.js';
import { finishWork } from '../recordings/finish-work.js';
import { allRecordings, updateRecording } from '../recordings/recording.js';
import { freeSnapshots } from '../snapshot/free.js';
import { startWatching } from '../timeline/pending.js';
import { withTimeline } from '../timeline/queue.js';
import { REFS } from '../timeline/timeline.js';
import { agentHooksOf, likelyAgents, RECORDABLE_AGENTS } from './agent-hooks.js';
import { type GitHook, gitHooksOf, moveAside, moveBack } from './git-hooks.js';
import { mayMissAgents } from './obstacles.js';
import { applyPatch, blockPatch, revertPatch } from './patches.js';
import { register, unregister } from './registry.js';
import { STARTING_A_HOOK, writeShim } from './shim.js';

const excludeFile = ({ commonDir }: Checkout) => join(commonDir, 'info', 'exclude');
const withInstallLock = <T>(work: () => Promise<T>) => withLock(recordingPath('install.lock'), work);

export const hooksOf = async (checkout: Checkout, enabled: Pick<Enabled, 'agents'>): Promise<GitHook[]> => [
  ...agentHooksOf(checkout, enabled),
  ...(await gitHooksOf(checkout)),
];

/** What is not chosen stays as an earlier `enable` left it, and agents are only ever added. */
export async function enable(ledger: Ledger, checkout: Checkout, chosen: Partial<Omit<Enabled, 'ledger'>>) {
  if (fs.realpathSync(ledger.dir) === fs.realpathSync(checkout.top)) {
    throw new DaybookError('no-repository', {
      message: `${checkout.top} is the ledger itself.`,
      fix: 'Run this inside your code repository.',
    });
  }
  const earlier = readEnabled(checkout);
  const wanted = [
    ...(earlier?.agents ?? []),
    ...(chosen.agents ?? earlier?.agents ?? likelyAgents(checkout)),
  ];
  const enabled: Enabled = {
    ledger: ledger.dir,
    agents: RECORDABLE_AGENTS.filter((agent) => wanted.length === 0 || wanted.includes(agent)),
    agents_guessed: wanted.length === 0 || (earlier?.agents_guessed && !chosen.agents) || undefined,
    strategy: chosen.strategy ?? earlier?.strategy ?? 'manual-commit',
    sync_on_push: chosen.sync_on_push ?? earlier?.sync_on_push ?? false,
  };
  const files = await install(checkout, enabled);
  for (const { top } of await workTreesOf(checkout)) forgetFailures(top, TRIED_ONLY_ONCE);
  return { repository: checkout.top, ...enabled, files };
}

/** Puts the hooks in every work tree, and returns the files that hold them. */
export const install = (checkout: Checkout, enabled: Enabled) =>
  withInstallLock(async () => {
    const plans = await Promise.all(
      (await workTreesOf(checkout)).map(async (tree) => ({ tree, hooks: await hooksOf(tree, enabled) })),
    );
    // A file that cannot be read stops this before any other is changed.
    for (const hook of plans.flatMap(({ hooks }) => hooks)) await hook.apply(readIfThere(hook.path));
    const unwatched = [];
    for (const { tree } of plans) if (await mayMissAgents(tree)) unwatched.push(tree);
    if (!readSeen(checkout)) {
      const tips = await tipsOf(checkout, await workTreesOf(checkout));
      writeSeen(checkout, { at_first: tips, lately: tips });
    }
    for (const tree of unwatched) await withTimeline(tree, () => startWatching(tree));
    writeShim(checkout, enabled);
    writeState(sharedPath(checkout, 'settings.json'), enabled);
    register(checkout);
    const patterns = new Set<string>();
    for (const { tree, hooks } of plans) {
      for (const hook of hooks) {
        const made = [
          ...(hook.wraps ? moveAside(hook) : []),
          ...((await applyPatch(checkout, hook)) ? [hook.path] : []),
        ];
        const inside = made
          .map((path) => relative(tree.top, path).replaceAll(sep, '/'))
          .filter((path) => !/^\.(\.|git)\//.test(path));
        for (const path of inside) patterns.add(`/${path.replace(/[\\*?[]/g, '\\$&')}`);
      }
      noteFailure(STARTING_A_HOOK, tree.top, undefined);
    }
    // What Daybook added to the work tree stays out of the user's commits.
    if (patterns.size) await applyPatch(checkout, blockPatch(excludeFile(checkout), [...patterns]));
    return [...new Set(plans.flatMap(({ hooks }) => hooks.map(({ path }) => path)))];
  });

/** Files what was recorded so far, then removes the hooks, the snapshots and all state. */
export async function disable(checkout: Checkout) {
  const was_enabled = readEnabled(checkout) !== undefined;
  const trees = await workTreesOf(checkout);
  const tops = trees.map(({ top }) => top);
  await finishWork(tops);
  for (const { short_id } of allRecordings().filter(
    ({ top, by_hand, state }) => tops.includes(top) && !by_hand && state === 'recording',
  ))
    await updateRecording(short_id, (known) => known && { ...known, state: 'paused', stopped: true });
  await finishWork(tops);
  await withInstallLock(async () => {
    for (const tree of trees) {
      for (const hook of await hooksOf(tree, { agents: RECORDABLE_AGENTS }))
        if ((await revertPatch(checkout, hook)) && hook.wraps) moveBack(hook);
    }
    await revertPatch(checkout, blockPatch(excludeFile(checkout), []));
    const refs = await runGit(checkout, ['for-each-ref', '--format=delete %(refname)', REFS]);
    if (refs) await runGit(checkout, ['update-ref', '--stdin'], { input: `${refs}\n` });
    const folders = [
      ...trees.map((tree) => ownPath(tree)),
      sharedPath(checkout),
      ...['refs/daybook', 'logs/refs/daybook'].map((path) => join(checkout.commonDir, path)),
    ];
    for (const folder of folders) fs.rmSync(folder, { recursive: true, force: true });
    for (const top of tops) forgetFailures(top, /hook|^Recording|^Looking/);
    unregister(checkout);
    // If git is busy or finds damage, `daybook clean` frees the space later.
    if (refs) await freeSnapshots(checkout).catch(() => undefined);
  });
  return { repository: checkout.top, was_enabled };
}

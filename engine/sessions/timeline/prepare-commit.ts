import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { resolve } from 'node:path';
import { writeState } from '../../../store/base/state-files.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { readGitConfig } from '../../../store/git/config.js';
import { changedFiles, isMidOperation, resolveCommit, runGit } from '../code-repository.js';
import { copyIndex, enqueue, isRebasing } from '../hook/events.js';
import { type Decision, decisionFile, settleTrailer, wordsOf } from '../hook/message.js';
import { tryOnceAndNote } from '../recordings/failures.js';
import { SECONDS_IN_GIT_HOOK, takeSnapshot } from '../snapshot/take.js';
import { Attribution, isActor } from './attribute.js';
import { withTimeline } from './queue.js';
import { readWorkState } from './timeline.js';

/** Git's prepare-commit-msg: gives the commit a trailer if what is staged holds an agent's work. */
export async function prepareCommit(checkout: Checkout, file: string, source: string | undefined) {
  fs.rmSync(decisionFile(checkout), { force: true });
  if (isRebasing(checkout)) return;
  // In the middle of a turn, the agent's work so far is in no snapshot yet.
  const { open, unsaved = [] } = await withTimeline(checkout, () => Promise.resolve(readWorkState(checkout)));
  if (open.length + unsaved.length > 0)
    await tryOnceAndNote('The prepare-commit-msg hook', checkout.top, () =>
      enqueue(
        checkout,
        { kind: 'progress' },
        takeSnapshot(checkout, { longestSeconds: SECONDS_IN_GIT_HOOK }),
      ),
    );
  if (isMidOperation(checkout) || !(await withTimeline(checkout, () => holdsAgentWork(checkout)))) return;

  const config = await readGitConfig(checkout.top);
  const mark = config.get('core.commentchar') ?? '#';
  const comment = process.env.GIT_EDITOR === ':' ? '' : mark === 'auto' ? '#' : mark;
  const template = source === 'template' ? wordsOf(file, comment) : undefined;
  const decision: Decision = { id: randomBytes(6).toString('hex'), comment, template };
  writeState(decisionFile(checkout), decision);
  settleTrailer(file, decision);
}

async function holdsAgentWork(checkout: Checkout) {
  const pending = new Set(readWorkState(checkout).pending);
  // `commit -a` and `commit FILE` stage into an index of their own.
  const { GIT_INDEX_FILE: staging } = process.env;
  const index = copyIndex(checkout, staging && resolve(staging));
  const tree = await runGit(checkout, ['write-tree'], { index }).finally(() =>
    fs.rmSync(index, { force: true }),
  );
  const parent = (await resolveCommit(checkout, 'HEAD')) ?? null;
  const files = await changedFiles(checkout, parent, tree);
  const attribution = await Attribution.of(checkout, { tree, parent });
  for (const file of files.filter(({ path }) => pending.has(path))) {
    const { whole, lines } = await attribution.of(file);
    if (whole || lines.some(isActor)) return true;
  }
  return false;
}

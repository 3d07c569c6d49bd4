import { DaybookError } from '../base/errors.js';
import { shellWord } from '../base/text/shell-word.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Obstacle } from '../records/kind/notes.js';
import type { SyncReport } from './report.js';

const STEPS: Record<Obstacle['reason'], (paths: string[]) => string[]> = {
  conflict: (paths) => [
    `See the remote's change:  git diff HEAD...@{upstream} -- ${paths.join(' ')}`,
    `To keep yours, or a version of both that you have committed:  daybook sync --ours ${paths.join(' ')}`,
    `To take the remote's:  daybook sync --theirs ${paths.join(' ')}`,
  ],
  unmergeable: (paths) => [
    'Put that right and commit it, then:  daybook sync',
    `To give up your unpushed changes there:  daybook sync --theirs ${paths.join(' ')}`,
  ],
  'too-large': (paths) => [
    `Take it out of git:  git rm --cached -- ${paths.join(' ')} && git commit -m Remove && daybook sync`,
  ],
  uncommitted: (paths) => [
    `To keep your edit:  git add -- ${paths.join(' ')} && git commit -m Edit && daybook sync`,
    `To give it up:  git stash push --include-untracked -- ${paths.join(' ')} && daybook sync`,
  ],
  'broken-rule': () => ['Correct the rule and commit it, then:  daybook sync'],
  unshared: () => [
    'To see their projects and decide, run this at a terminal, with no pipe after it:  daybook sync',
    'To send those of some projects, and keep the others here:  daybook sync --share PROJECT…',
    'To send them all:  daybook sync --share',
  ],
};

/** Names what a sync had to leave, with the commands that settle it. */
export function obstacleError({ dir }: Ledger, report: SyncReport) {
  const { obstacles } = report;
  const steps = Object.entries(STEPS).flatMap(([reason, stepsFor]) => {
    const paths = obstacles
      .filter((obstacle) => obstacle.reason === reason)
      .map(({ path }) => shellWord(path));
    return paths.length ? stepsFor(paths) : [];
  });
  const code = obstacles.some(({ reason }) => reason === 'conflict') ? 'sync-conflict' : 'sync-blocked';
  return new DaybookError(code, {
    message: [
      ...obstacles.map(({ path, reason, message }) =>
        reason === 'unshared' ? `${message}.` : `${path} ${message}.`,
      ),
      'That was left as it is on both sides, and the rest was synced.',
    ].join('\n'),
    fix: [`In ${dir}:`, ...steps.map((step) => `  ${step}`)].join('\n'),
    data: { ...report },
  });
}

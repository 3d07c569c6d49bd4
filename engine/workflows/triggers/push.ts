import picomatch from 'picomatch';
import { RUN_TRAILER } from '../../../store/ledger/transaction.js';
import { kindOf } from '../../../store/records/kinds.js';
import { engineFiles } from '../../../store/records/runs/engine-kind.js';
import { runs } from '../../../store/records/runs/kind.js';
import type { Trigger } from '../../../store/records/workflows/schema/triggers.js';
import { enabledSince, definitionPath, rangeOf, startOf, triggersAt } from './history.js';
import type { Found, Scan } from './trigger.js';

interface PushedCommit {
  sha: string;
  parent: string;
  author: string;
  message: string;
  files: string[];
}

const isPush = (trigger: Trigger) => trigger.type === 'push';
const isWrittenByEngine = (path: string) => [runs, engineFiles].some((kind) => kind === kindOf(path));

function matcherOf(trigger: Trigger): (path: string) => boolean {
  if (trigger.type !== 'push') return () => false;
  const globs = trigger.paths
    .filter(Boolean)
    .map((glob) => glob.replace(/^(!?)\.?\//, '$1').replace(/\/$/, '/**'));
  const wanted = globs.filter((glob) => !glob.startsWith('!') && glob);
  const ignore = globs.filter((glob) => glob.startsWith('!') && glob.length > 1).map((glob) => glob.slice(1));
  const matches = picomatch(wanted.length ? wanted : ['**'], { dot: true, ignore });
  return (path) => !isWrittenByEngine(path) && matches(path);
}

/** One cause for all of people's new commits that touch a trigger's paths. */
export async function findPush(scan: Scan): Promise<Found[]> {
  const { triggers, enabled } = scan.workflow.definition;
  if (!enabled || !triggers.some(isPush)) return [];
  const since = await startOf(scan, scan.cursor);
  const enabledAt = await enabledSince(scan, since, isPush);
  const commits = await commitsIn(scan, [
    ...rangeOf(scan, since),
    ...(enabledAt ? [`^${enabledAt.commit}^@`] : []),
  ]);

  for (const trigger of triggers.filter(isPush)) {
    const matches = matcherOf(trigger);
    const touching = commits.filter(({ files }) => files.some(matches));
    const counted = await thoseWatchedAtTheTime(scan, touching);
    const first = counted[0];
    const last = counted.at(-1);
    if (!first || !last) continue;
    const payload = {
      before: first.parent || '0'.repeat(first.sha.length),
      after: commits.at(-1)?.sha,
      commits: counted.map(({ sha, author, message }) => ({ sha, author, message })),
      files: [...new Set(counted.flatMap(({ files }) => files.filter(matches)))].sort(),
    };
    return [{ trigger, key: last.sha, event: { type: 'push', at: new Date().toISOString(), payload } }];
  }
  return [];
}

/** Widening `paths` must not fire for commits that came before the change. */
async function thoseWatchedAtTheTime(scan: Scan, commits: PushedCommit[]) {
  const path = definitionPath(scan.workflow);
  const matchers = new Map([
    [(await scan.tip.entry(path))?.id, undefined as ((path: string) => boolean)[] | undefined],
  ]);
  // A commit without the workflow is from a branch that was merged in later.
  matchers.set(undefined, undefined);
  const counted: PushedCommit[] = [];
  for (const commit of commits) {
    const version = (await (await scan.ledger.at(commit.sha)).entry(path))?.id;
    if (!matchers.has(version)) matchers.set(version, (await triggersAt(scan, commit.sha))?.map(matcherOf));
    if (matchers.get(version)?.some((matches) => commit.files.some(matches)) !== false) counted.push(commit);
  }
  return counted;
}

/** Oldest first. A merge counts only for what it changed beyond both its parents. */
async function commitsIn({ ask }: Scan, range: string[]): Promise<PushedCommit[]> {
  const listed = await ask([
    ...[
      'log',
      '--topo-order',
      '--reverse',
      '--root',
      '-c',
      '--name-only',
      '--no-renames',
      '-z',
      '--encoding=UTF-8',
    ],
    ...[
      '--basic-regexp',
      '--invert-grep',
      `--grep=^${RUN_TRAILER}: `,
      '--format=%x00%x00%H %P%n%an%n%B',
      ...range,
      '--',
    ],
  ]);
  return listed
    .split(/\0{2,}(?=[0-9a-f]{40,64} [0-9a-f ]*\n)/)
    .filter(Boolean)
    .map((entry) => {
      const [header = '', ...files] = entry.split('\0');
      const [ids = '', author = '', ...message] = header.split('\n');
      const [sha = '', parent = ''] = ids.split(' ');
      const paths = files.map((file) => file.replace(/^\n/, '')).filter(Boolean);
      return { sha, parent, author, message: message.join('\n').trim(), files: paths };
    });
}

// The agent sessions that are running on this machine.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { promisify } from 'node:util';
import { findCheckout } from '../../store/git/checkout.js';
import { gitEnvironment } from '../../store/git/run.js';
import { shortIdOf } from '../../store/records/sessions/identity.js';
import { agentsWith } from '../agents/agents.js';
import { changedAt } from '../agents/files.js';
import type { RunningSession } from '../agents/types.js';
import { processStateOf } from '../base/process/inspect.js';
import { allRecordings } from './recordings/recording.js';

const BUSY_MS = 30_000;
const WAITING_MS = 300_000;
const GIT_MS = 1000;

interface FoundSession extends RunningSession {
  agent: string;
  prompt?: string;
  recorded?: boolean;
  by_hand?: boolean;
}

/** The sessions that the agents' own files or the recordings show to be running. A recording says more, so it wins. */
export function findRunningSessions(): FoundSession[] {
  const fromAgents = agentsWith('findRunning').flatMap((agent) =>
    agent.findRunning(BUSY_MS).map((session) => ({ ...session, agent: agent.name })),
  );
  const recorded = allRecordings()
    .filter(({ state }) => state === 'recording')
    .map(({ agent, id, top: cwd, pid, seen_at, transcripts: [transcript], prompt, by_hand }) => ({
      agent,
      id,
      cwd,
      pid,
      seen: Date.parse(seen_at),
      transcript,
      prompt,
      by_hand,
      recorded: true,
    }));
  return [...new Map([...fromAgents, ...recorded].map((each) => [shortIdOf(each), each])).values()];
}

/** Null outside a repository, and when git takes too long. */
async function gitStateOf(cwd: string) {
  const args = ['--no-optional-locks', 'status', '--porcelain=v2', '--branch'];
  const asked = promisify(execFile)('git', args, {
    cwd,
    env: gitEnvironment(),
    timeout: GIT_MS,
    killSignal: 'SIGKILL',
    maxBuffer: Infinity,
  });
  const text = await asked.then(
    ({ stdout }) => stdout,
    () => undefined,
  );
  if (text === undefined) return null;
  const [, ahead = 0, behind = 0] = /^# branch\.ab \+(\d+) -(\d+)/m.exec(text) ?? [];
  const branch = /^# branch\.head (?!\(detached\))(.*)/m.exec(text)?.[1] ?? null;
  return { branch, dirty: /^[^#\n]/m.test(text), ahead: Number(ahead), behind: Number(behind) };
}

function stateOf({ pid, seen, transcript, recorded, by_hand }: FoundSession) {
  const processState = pid ? processStateOf(pid, seen) : recorded ? 'alive' : 'dead';
  const active = Math.max(
    recorded ? seen : 0,
    ...(transcript ? [transcript, `${transcript}-wal`].map(changedAt) : []),
  );
  const quiet = Date.now() - active;
  const flags = {
    orphaned: !pid && !recorded,
    stale: processState === 'reused',
    'no-transcript': !by_hand && !(transcript && fs.existsSync(transcript)),
  };
  return {
    state:
      processState !== 'alive'
        ? ('dead' as const)
        : quiet < BUSY_MS
          ? ('busy' as const)
          : quiet < WAITING_MS
            ? ('waiting' as const)
            : ('idle' as const),
    attention: Object.entries(flags).flatMap(([flag, isRaised]) => (isRaised ? flag : [])),
    last_active_at: active ? new Date(active).toISOString() : null,
  };
}

/** By project, the most recently active first. */
export async function liveSessions() {
  const found = findRunningSessions();
  const gitStates = new Map(
    [...new Set(found.flatMap(({ cwd }) => cwd ?? []))].map((cwd) => [cwd, gitStateOf(cwd)]),
  );
  const sessions = found.map(async (session) => {
    const { agent, id, cwd, pid = null, prompt = null, recorded = false } = session;
    const checkout = cwd ? findCheckout(cwd) : undefined;
    const isLinked = checkout && checkout.gitDir !== checkout.commonDir;
    const home = isLinked
      ? checkout.commonDir.replace(/[\\/]?\.git$/, '')
      : (checkout?.top ?? cwd ?? dirname(session.transcript ?? ''));
    const git = (await gitStates.get(cwd ?? '')) ?? { branch: null, dirty: null, ahead: null, behind: null };
    const about = {
      project: basename(home),
      agent,
      id,
      short_id: shortIdOf(session),
      pid,
      cwd,
      recorded,
      prompt,
    };
    return { ...about, ...stateOf(session), worktree: isLinked ? basename(checkout.top) : null, ...git };
  });
  return (await Promise.all(sessions)).sort(
    (a, b) =>
      a.project.localeCompare(b.project) || (b.last_active_at ?? '').localeCompare(a.last_active_at ?? ''),
  );
}

export type LiveSession = Awaited<ReturnType<typeof liveSessions>>[number];

type Place = Pick<LiveSession, 'branch' | 'dirty' | 'ahead' | 'behind' | 'worktree'>;

export const describeCheckout = ({ branch, dirty, ahead, behind, worktree }: Place) =>
  [
    `${branch ?? ''}${dirty ? '*' : ''}`,
    ahead && `↑${ahead}`,
    behind && `↓${behind}`,
    worktree && `in ${worktree}`,
  ]
    .filter(Boolean)
    .join(' ');

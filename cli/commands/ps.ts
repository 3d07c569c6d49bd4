import { setTimeout as sleep } from 'node:timers/promises';
import { describeCheckout, liveSessions } from '../../engine/record/live.js';
import { clip, oneLine } from '../../store/text/clip.js';
import { formatDuration } from '../../store/text/format.js';
import { defineCommand } from '../command.js';
import { columns, paint } from '../terminal.js';

type Session = Awaited<ReturnType<typeof liveSessions>>[number];

const REFRESH_MS = 2000;
const CLEAR_SCREEN = '\x1b[H\x1b[2J';
const COLOURS = { busy: 'green', waiting: 'yellow', idle: 'dim', dead: 'red' } as const;

export default defineCommand((command, env) =>
  command
    .description('Show the agent sessions that are live on this machine, by project')
    .option('--watch', 'keep it up to date; with --json, a line each time')
    .action(async ({ watch }) => {
      do {
        const sessions = await liveSessions();
        if (watch && !env.json && process.stdout.isTTY) process.stdout.write(CLEAR_SCREEN);
        env.print({ sessions }, () =>
          sessions.length
            ? columns(
                ['PROJECT', 'SESSION', 'AGENT', 'STATE', 'ACTIVE', 'BRANCH', 'PROMPT'],
                sessions.map(cellsOf),
              )
            : 'No agent session is live.',
        );
      } while (watch && (await sleep(REFRESH_MS, true)));
    }),
);

function cellsOf(session: Session, at: number, all: Session[]) {
  const { project, short_id, agent, state, attention, last_active_at: active, prompt } = session;
  return [
    ...[
      all[at - 1]?.project === project ? '' : project,
      short_id,
      agent,
      [paint(COLOURS[state], state), ...attention].join(', '),
    ],
    active ? `${formatDuration(Math.max(0, Date.now() - Date.parse(active)))} ago` : '',
    describeCheckout(session),
    clip(oneLine(prompt ?? ''), 50),
  ];
}

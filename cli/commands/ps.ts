import { setTimeout as sleep } from 'node:timers/promises';
import { listTerminals } from '../../engine/desktop/terminals/list.js';
import { describeCheckout, type LiveSession, liveSessions } from '../../engine/sessions/live.js';
import { messageOf } from '../../store/base/errors.js';
import { clip, oneLine } from '../../store/base/text/clip.js';
import { formatDuration } from '../../store/base/text/format.js';
import { defineCommand } from '../command.js';
import { columns, paint } from '../terminal.js';
import { terminalTable } from '../terminals.js';

const REFRESH_MS = 2000;
const CLEAR_SCREEN = '\x1b[H\x1b[2J';
const COLOURS = { busy: 'green', waiting: 'yellow', idle: 'dim', dead: 'red' } as const;

export default defineCommand((command, env) =>
  command
    .description('Show the agent sessions that are live on this machine, by project, and the terminals')
    .option('--watch', 'keep it up to date; with --json, a line each time')
    .action(async ({ watch }) => {
      do {
        const sessions = await liveSessions();
        const terminals = await listTerminals(sessions, () => env.ledger()).catch((error) => {
          env.warn(`Terminals are left out: ${messageOf(error)}`);
          return [];
        });
        if (watch && !env.json && process.stdout.isTTY) process.stdout.write(CLEAR_SCREEN);
        env.print({ sessions, terminals }, () =>
          [
            sessions.length
              ? columns(
                  ['PROJECT', 'SESSION', 'AGENT', 'STATE', 'ACTIVE', 'BRANCH', 'PROMPT'],
                  sessions.map(cellsOf),
                )
              : 'No agent session is live.',
            ...(terminals.length ? [terminalTable(terminals)] : []),
          ].join('\n\n'),
        );
      } while (watch && (await sleep(REFRESH_MS, true)));
    }),
);

function cellsOf(session: LiveSession, at: number, all: LiveSession[]) {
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

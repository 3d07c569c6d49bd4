import { recordingStatus } from '../../engine/sessions/health/status.js';
import { finishWork } from '../../engine/sessions/recordings/finish-work.js';
import { workersStatus } from '../../engine/workflows/workers/redis.js';
import { formatDuration, plural } from '../../store/base/text/format.js';
import { FORMAT } from '../../store/ledger/format.js';
import { getStatus } from '../../store/queries/status.js';
import { DROPPED_ADVICE, UNDONE_PURGE_ADVICE } from '../../store/sync/dropped.js';
import { describeReturnedText } from '../../store/sync/purge/returned.js';
import { defineCommand } from '../command.js';
import { describeFailures } from '../recording.js';
import { describeUnshared } from '../sharing.js';
import { paint } from '../terminal.js';

type Status = Awaited<ReturnType<typeof getStatus>> &
  Awaited<ReturnType<typeof recordingStatus>> & { workers: Awaited<ReturnType<typeof workersStatus>> };

const LABEL_WIDTH = 13;
const FILES_SHOWN = 5;

export default defineCommand((command, env) =>
  command.description('Show what the ledger holds, and what is waiting to be synced').action(async () => {
    const ledger = await env.ledger();
    await finishWork();
    env.print(
      {
        ...(await getStatus(ledger, {})),
        ...(await recordingStatus(ledger, env.cwd)),
        workers: await workersStatus(ledger),
      },
      describe,
    );
  }),
);

function describe(status: Status) {
  const { ledger, bare, remote, sync_failure: failure, broken_workflows: broken } = status;
  const returned = status.purged_text_back && describeReturnedText(status.purged_text_back);
  const rows = {
    Ledger: bare ? `${ledger} (bare)` : ledger,
    Holds: (['session', 'workflow', 'run', 'table'] as const)
      .map((noun) => plural(status[`${noun}s`], noun))
      .join(', '),
    Format:
      status.format < FORMAT &&
      `${status.format}. \`daybook migrate\` makes a new clone's first answers and builds faster.`,
    Remote: remote ?? (bare ? '' : 'none, so it stays on this machine'),
    Sync: remote && syncLine(status),
    Unshared: status.unshared && describeUnshared(status.unshared),
    Purged: returned && `${paint('red', returned.message)}\n${returned.fix}`,
    Dropped:
      status.dropped_refs.length > 0 &&
      `A force push took records from the remote. They are kept in ${status.dropped_refs.join(', ')}.\n${returned ? UNDONE_PURGE_ADVICE : DROPPED_ADVICE}`,
    Uncommitted: fileList(status.uncommitted),
    Broken: broken.length > 0 && `${paint('red', broken.join(', '))}. Run \`daybook workflow validate\`.`,
    Recordings: status.recordings
      .map(({ id, agent, state, folder }) => `${id}, ${agent} in ${folder}: ${state}`)
      .join('\n'),
    Hooks: describeFailures(status.hook_failures).join('\n'),
    Engine: engineLines(status),
    Workers: workerLines(status),
    Git: gitTrouble(status),
    'Last sync':
      failure && `${paint('red', `failing for ${age(failure.since)}:`)} ${failure.message}\n${failure.fix}`,
  };
  return Object.entries(rows)
    .flatMap(([label, text]) =>
      text
        ? paint('dim', label.padEnd(LABEL_WIDTH)) + text.replaceAll('\n', `\n${' '.repeat(LABEL_WIDTH)}`)
        : [],
    )
    .join('\n');
}

const age = (time: string) => formatDuration(Date.now() - Date.parse(time));

function syncLine({ ahead, behind, oldest_unpushed_at: oldest }: Status) {
  if (!ahead && !behind) return `${paint('green', 'in step')} with the remote as last seen`;
  const distance = paint('yellow', `${plural(ahead, 'commit')} ahead, ${behind} behind`);
  return oldest ? `${distance}; the oldest unpushed record is ${age(oldest)} old` : distance;
}

function fileList(paths: readonly string[]) {
  const more = paths.length > FILES_SHOWN ? [`and ${plural(paths.length - FILES_SHOWN, 'more file')}`] : [];
  return [...paths.slice(0, FILES_SHOWN), ...more].join('\n');
}

function engineLines({ engine, broken_workflows: broken }: Status) {
  if (!engine) return '';
  const refusals = engine.refusals.filter(({ workflow }) => !broken.includes(workflow));
  const problems = [...engine.troubles, ...[...refusals, ...engine.left].map(({ message }) => message)];
  const state = engine.running ? `running, as process ${engine.pid}` : 'not running';
  return [state, ...problems.map((problem) => paint('red', problem))].join('\n');
}

function gitTrouble({ unfinished_operation: operation, branch }: Status) {
  const trouble = operation ? `in the middle of a ${operation}` : !branch && 'not on a branch';
  return trouble && `${paint('red', trouble)}, so nothing can be written. Run \`daybook doctor --fix\`.`;
}

function workerLines({ workers: pool }: Status) {
  if (!pool || pool.problem) return pool?.problem && paint('red', pool.problem);
  const workers = pool.workers.map(
    ({ name, queues, busy }) => `${name} on ${queues.join(', ')}: ${busy ? plural(busy, 'step') : 'idle'}`,
  );
  const queues = pool.queues.map(
    ({ name, waiting, active }) => `queue ${name}: ${waiting} waiting, ${active} under way`,
  );
  return [...(workers.length ? workers : [paint('yellow', 'none is running')]), ...queues].join('\n');
}

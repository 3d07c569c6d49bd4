import { clip } from '../../../store/base/text/clip.js';
import { sessionAncestry } from '../../../store/queries/turns.js';
import { shortIdOfFolder } from '../../../store/records/sessions/identity.js';
import { defineCommand } from '../../command.js';
import { paint } from '../../terminal.js';

type Ancestry = Awaited<ReturnType<typeof sessionAncestry>>;
type Turn = Ancestry['turns'][number]['branches'][number];

export default defineCommand((command, env) =>
  command
    .description('Show the turns that led to a session, through forks and resumes')
    .argument('<name>', 'the session')
    .action(async (name) => env.print(await sessionAncestry(await env.ledger(), { name }), describe)),
);

function describe({ session, turns, missing_parent, missing_origin, cycle_detected }: Ancestry) {
  const line = ({ hash, prompt, sessions: [owner = session] }: Turn) => {
    const place = owner === session ? '' : paint('dim', `  in ${shortIdOfFolder(owner)}`);
    return `${paint('cyan', hash.slice(0, 12))}  ${clip(prompt ?? '(before the first prompt)', 70)}${place}`;
  };
  const gaps = [
    missing_origin && `Its origin, session ${missing_origin}, is not in the ledger.`,
    missing_parent && `The turn before these, ${missing_parent.slice(0, 12)}, is not in the ledger.`,
    cycle_detected && 'The parents of these turns form a cycle. Repair them with `daybook reindex`.',
  ];
  return [
    paint('bold', session),
    ...gaps.flatMap((gap) => (gap ? [paint('yellow', gap)] : [])),
    ...turns
      .toReversed()
      .flatMap((turn) => [`● ${line(turn)}`, ...turn.branches.map((branch) => `├─○ ${line(branch)}`)]),
  ].join('\n');
}

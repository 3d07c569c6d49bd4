import { whyCommit, whyLine } from '../../engine/sessions/links/why.js';
import { finishWork } from '../../engine/sessions/recordings/finish-work.js';
import { usageError } from '../../store/base/errors.js';
import { spellOutCost } from '../../store/base/text/cost.js';
import { plural } from '../../store/base/text/format.js';
import { defineCommand } from '../command.js';
import { caughtUp, describePrompts } from '../recording.js';
import { paint } from '../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('Tell which prompt a line came from, or which sessions a commit')
    .argument('<place>', 'FILE:LINE, or a commit')
    .action(async (place) => {
      const [, file, line] = /^(.+?):(\d+)(?::\d+)?$/s.exec(place) ?? [];
      if (!file) {
        const { ledger, checkout } = await caughtUp(env);
        return env.print(await whyCommit(ledger, checkout, place), describeCommit);
      }
      if (Number(line) < 1) throw usageError('Lines are counted from 1.', `Try ${file}:1.`);
      const ledger = await env.ledger();
      await finishWork();
      env.print(await whyLine(ledger, env.cwd, file, Number(line)), describeLine);
    }),
);

const UNLINKED =
  'If it should be, run `daybook sync`, `daybook checkpoint repair` or `daybook checkpoint attach`.';

function describeLine({
  commit,
  author,
  checkpoint,
  session,
  seq,
  prompt,
  reconstructed,
  inferred,
  link,
}: Awaited<ReturnType<typeof whyLine>>) {
  if (!commit) return 'This line is not committed yet.';
  const where = `in commit ${commit.slice(0, 12)}${inferred ? ' (inferred from its content)' : ''}`;
  if (author === 'human') return `A person wrote this line, ${where}.`;
  if (author === 'unknown')
    return `This line came ${where}${checkpoint ? ', and no session is known to have written it.' : `, which is linked to no session.\n${UNLINKED}`}`;
  if (!session) return `An agent wrote this line, ${where}. Its session is not in this ledger.`;
  return [
    `An agent wrote this line, ${where}, when asked${reconstructed ? ' (as reconstructed afterwards)' : ''}:\n`,
    `${(prompt ?? '(no prompt)').replace(/^/gm, '  ')}\n`,
    `${paint('dim', 'Read it')}      daybook session show ${session}${seq === null ? '' : `  # entry ${seq}`}`,
    `${paint('dim', 'On the site')}  ${link}`,
  ].join('\n');
}

function describeCommit({
  commit,
  subject,
  turns,
  agent_lines,
  human_lines,
  unknown_lines,
  inferred,
  ...cost
}: Awaited<ReturnType<typeof whyCommit>>) {
  const heading = `${paint('bold', commit.slice(0, 12))} ${subject}`;
  if (turns.length === 0) return `${heading}\nIt is linked to no session. ${UNLINKED}`;
  const lines = `${plural(agent_lines, 'line')} by agents, ${human_lines} by people${unknown_lines ? `, ${unknown_lines} unknown` : ''}`;
  return [
    heading,
    `${lines}; ${spellOutCost(cost)}${inferred ? '; inferred from its content' : ''}`,
    ...describePrompts(turns),
  ].join('\n');
}

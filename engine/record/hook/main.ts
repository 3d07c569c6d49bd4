// The entry of every hook but two. It blocks an agent or a commit, so it loads little and never fails.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { messageOf } from '../../../store/errors.js';
import { checkedOutRef, unfinishedOperation } from '../../../store/git/refs.js';
import { type Checkout, findCheckout, readEnabled, readState } from '../../../store/recording/checkout.js';
import { noteFailure } from '../../../store/recording/machine.js';
import { keepRules } from '../../../store/redact/kept-rules.js';
import { enqueue, startDetached, takeSnapshot, workerCommand } from './events.js';
import { type Decision, decisionFile, settleTrailer } from './message.js';
import { readPayload } from './payloads.js';
import { callingProcess } from './processes.js';
import { noteSession } from './session-notes.js';

const readInput = () => fs.readFileSync(0, 'utf8');

function onAgentEvent(checkout: Checkout, agent: string) {
  const event = readPayload(agent, readInput());
  if (!event) return false;
  event.pid ??= callingProcess();
  if (process.env.DAYBOOK_SESSION_NOTES) noteSession(process.env.DAYBOOK_SESSION_NOTES, event);
  let snapshot;
  try {
    keepRules(process.cwd());
    if (!event.kind.startsWith('session-')) snapshot = takeSnapshot(checkout);
  } finally {
    // The session is still worth recording when its files are not to be had.
    enqueue(checkout, event, snapshot);
  }
  return true;
}

function onCommit(checkout: Checkout) {
  const repository = { root: checkout.top, gitDir: checkout.gitDir, bare: false };
  fs.rmSync(decisionFile(checkout), { force: true });
  if (unfinishedOperation(repository)) return false;
  const commit = execFileSync('git', ['rev-parse', 'HEAD'], { encoding: 'utf8' }).trim();
  enqueue(checkout, {
    kind: 'commit',
    commit,
    branch: checkedOutRef(repository)?.replace('refs/heads/', '') ?? null,
  });
  return true;
}

/** Returns whether there is work left for a worker. */
function handle(checkout: Checkout, name: string, [argument = '']: string[]) {
  if (name === 'agent') return !process.env.DAYBOOK_AGENT_STEP && onAgentEvent(checkout, argument);
  if (name === 'post-commit') return onCommit(checkout);
  if (name === 'post-rewrite') {
    const pairs = Array.from(
      readInput().matchAll(/^(\w+) (\w+)/gm),
      ([, from = '', to = '']): [string, string] => [from, to],
    );
    enqueue(checkout, { kind: 'rewrite', pairs });
  }
  const decision = name === 'commit-msg' && readState<Decision>(decisionFile(checkout));
  if (decision) settleTrailer(argument, decision);
  return name !== 'commit-msg';
}

const [name = '', ...args] = process.argv.slice(2);
const checkout = findCheckout(process.cwd());
if (checkout && readEnabled(checkout)) {
  let hasWork = true;
  try {
    hasWork = handle(checkout, name, args);
    noteFailure(`The ${name} hook`, checkout.top, undefined);
  } catch (error) {
    noteFailure(`The ${name} hook`, checkout.top, messageOf(error));
  }
  if (hasWork) startDetached(workerCommand(name === 'pre-push' ? 'sync' : 'work', checkout.top));
}

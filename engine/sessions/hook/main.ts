// The entry point of every hook except prepare-commit-msg and post-checkout. An agent or a commit waits for it, so it
// loads little and never fails.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { messageOf } from '../../../store/base/errors.js';
import { readState } from '../../../store/base/state-files.js';
import { type Checkout, findCheckout } from '../../../store/git/checkout.js';
import { readEnabled } from '../../../store/ledger/enabled.js';
import { noteFailure } from '../../../store/records/sessions/recording/machine.js';
import { keepRules } from '../../../store/redact/kept-rules.js';
import { readPayload } from '../../agents/payload-readers.js';
import { callingProcess } from '../../base/process/inspect.js';
import { SECONDS_IN_GIT_HOOK, takeSnapshot } from '../snapshot/take.js';
import { enqueue, isRebasing, pendingMark, startDetached, workerCommand } from './events.js';
import { type Decision, decisionFile, settleTrailer } from './message.js';
import { noteSession } from './session-notes.js';

const readInput = () => fs.readFileSync(0, 'utf8');

function readEvent(checkout: Checkout, agent: string) {
  try {
    return readPayload(agent, readInput());
  } catch (error) {
    enqueue(checkout, { kind: 'gap' });
    throw error;
  }
}

function onAgentEvent(checkout: Checkout, agent: string) {
  // A workflow files the sessions of its steps itself.
  if (process.env.DAYBOOK_AGENT_STEP) {
    enqueue(checkout, { kind: 'gap' });
    return false;
  }
  const event = readEvent(checkout, agent);
  if (!event) return false;
  event.pid ??= callingProcess();
  if (process.env.DAYBOOK_SESSION_NOTES) noteSession(process.env.DAYBOOK_SESSION_NOTES, event);
  let snapshot;
  try {
    keepRules(process.cwd());
    if (!event.kind.startsWith('session-')) snapshot = takeSnapshot(checkout);
  } finally {
    // The event is queued even if the snapshot failed, so that the session is still recorded.
    enqueue(checkout, event, snapshot);
  }
  return true;
}

function onCommit(checkout: Checkout) {
  fs.rmSync(decisionFile(checkout), { force: true });
  if (isRebasing(checkout)) return false;
  const named = execFileSync('git', ['rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD', '--'], {
    encoding: 'utf8',
  });
  const [commit = '', ref = ''] = named.split('\n');
  enqueue(checkout, { kind: 'commit', commit, branch: /^refs\/heads\/(.+)/.exec(ref)?.[1] ?? null });
  return true;
}

function onRewrite(checkout: Checkout, command: string) {
  // A rebase amends as it goes, and names the commits that came of it at its end.
  if (command === 'amend' && isRebasing(checkout)) return false;
  const pairs = Array.from(
    readInput().matchAll(/^(\w+) (\w+)/gm),
    ([, from = '', to = '']): [string, string] => [from, to],
  );
  let snapshot;
  try {
    // An agent may have settled a conflict in a turn that is still under way.
    if (command === 'rebase' && fs.existsSync(pendingMark(checkout)))
      snapshot = takeSnapshot(checkout, { longestSeconds: SECONDS_IN_GIT_HOOK });
  } finally {
    enqueue(checkout, { kind: 'rewrite', pairs }, snapshot);
  }
  return true;
}

/** Returns whether there is work left for a worker. */
function handle(checkout: Checkout, name: string, [argument = '']: string[]) {
  if (name === 'agent') return onAgentEvent(checkout, argument);
  if (name === 'post-commit') return onCommit(checkout);
  if (name === 'post-rewrite') return onRewrite(checkout, argument);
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
  } catch (error) {
    noteFailure(`The ${name} hook`, checkout.top, messageOf(error));
  }
  if (hasWork) startDetached(workerCommand(name === 'pre-push' ? 'sync' : 'work', checkout.top));
}

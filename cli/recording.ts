import { requireCheckout } from '../engine/sessions/code-repository.js';
import { finishWork } from '../engine/sessions/recordings/finish-work.js';
import { clip, oneLine } from '../store/base/text/clip.js';
import type { describeTurns } from '../store/queries/checkpoints.js';
import type { HookFailure } from '../store/records/sessions/recording/machine.js';
import type { Env } from './env.js';
import { paint } from './terminal.js';

/** The ledger and the code repository, once what the hooks handed off is done. */
export async function caughtUp(env: Env) {
  const checkout = requireCheckout(env.cwd);
  const ledger = await env.ledger();
  await finishWork([checkout.top]);
  return { ledger, checkout };
}

export const describeFailures = (failures: readonly HookFailure[]) =>
  failures.map(
    ({ what, where, message, fix }) =>
      `${paint('red', `${what} failed in ${where}:`)} ${message}${fix ? `\n${fix}` : ''}`,
  );

export const describePrompts = (turns: Awaited<ReturnType<typeof describeTurns>>) =>
  turns.map(
    ({ session, short_id, prompt, reconstructed }) =>
      `  ${clip(oneLine(prompt ?? '(no prompt)'), 70)}${reconstructed ? ' (reconstructed)' : ''}  ${paint('dim', session ?? `${short_id}, not in this ledger`)}`,
  );

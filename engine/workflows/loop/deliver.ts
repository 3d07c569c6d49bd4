import { isTooDeep } from '../../../store/base/nesting.js';
import { findRunFolder } from '../../../store/records/runs/read.js';
import { workflowSecret } from '../../../store/records/workflows/env.js';
import type { TriggerOf } from '../../../store/records/workflows/schema/triggers.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import type { WebhookRequest } from '../../base/webhook-request.js';
import type { Cause } from '../runner/start.js';
import { causeOf, isSigned, isWhitelisted, matches } from '../triggers/webhook.js';
import type { Engine } from './engine.js';

/** Why a delivery was not taken. Of several reasons, the sender is told the first. */
const REFUSALS = ['bad-signature', 'not-whitelisted', 'from-a-browser', 'login-required'] as const;
export type Refusal = (typeof REFUSALS)[number] | 'queue-full' | 'too-deep';

/** Starts a run of each workflow that a webhook matches. */
export async function deliver(
  engine: Engine,
  delivery: WebhookRequest,
): Promise<{ runs: string[] } | { refusal: Refusal }> {
  const refusals = new Set<Refusal>();
  const matched: Match[] = [];
  for (const workflow of (await engine.holder.services.runnable()).filter(
    ({ definition }) => definition.enabled,
  )) {
    const trigger = workflow.definition.triggers.find(matches(delivery));
    const refusal = trigger && (await refusalOf(engine, workflow, trigger, delivery));
    if (refusal) refusals.add(refusal);
    else if (trigger) matched.push({ workflow, cause: causeOf(trigger, delivery) });
  }
  const refusal = REFUSALS.find((one) => refusals.has(one));
  if (refusal && matched.length === 0) return { refusal };
  if (matched.some(({ cause }) => isTooDeep(cause.event.payload.body))) return { refusal: 'too-deep' };
  const runs = await startMatched(engine, matched);
  return runs ? { runs } : { refusal: 'queue-full' };
}

export interface Match {
  workflow: Workflow;
  cause: Cause;
  /** Whether its sender never sends it again, so that no other engine can have it, and it needs no claim. */
  comesOnce?: boolean;
}

/**
 * Returns the runs' ids once the journal has them. A full queue refuses the event for all of them, so that
 * sending it again doubles nothing.
 */
export async function startMatched(engine: Engine, matched: readonly Match[]) {
  const { journal, dispatcher, ledger } = engine.holder;
  // A delivery is refused unless the journal can be written.
  if (journal.failure) await journal.saved();
  const runs = matched.map(({ workflow, cause, comesOnce }) => {
    const run = dispatcher.newRun(workflow, cause);
    const hasKey = cause.key !== undefined;
    if (engine.isShared && hasKey && !comesOnce && !run.hasEnded) run.note({ unclaimed: true });
    return { run, hasKey };
  });
  const known = new Set<string>();
  for (const { run } of runs.filter(({ hasKey }) => hasKey)) {
    const isHeld = engine.hasYetToAdopt(run.id) || journal.get(run.id);
    if (isHeld || (await findRunFolder(await ledger.head(), run.workflow.id, run.id))) known.add(run.id);
  }

  // Nothing is awaited from here until the runs are queued, or two copies of a delivery could both pass.
  const fresh = runs.filter(({ run }) => !known.has(run.id) && !journal.get(run.id));
  if (fresh.some(({ run }) => dispatcher.refuses(run))) return undefined;
  for (const { run } of fresh) engine.holder.start(run);
  if (fresh.some(({ run }) => run.notes.unclaimed)) engine.lookSoon();
  try {
    await journal.saved();
  } catch (error) {
    // The sender is told to try again, and without a key its next try would start a second run.
    await dispatcher
      .abandon(fresh.flatMap(({ run, hasKey }) => (hasKey ? [] : [run])))
      .catch(() => undefined);
    throw error;
  }
  return runs.map(({ run }) => run.id);
}

async function refusalOf(
  { holder: { ledger } }: Engine,
  workflow: Workflow,
  trigger: TriggerOf<'webhook'>,
  delivery: WebhookRequest,
): Promise<Refusal | undefined> {
  if (!isWhitelisted(trigger, delivery)) return 'not-whitelisted';
  // Any web page can make a browser send a request to this machine.
  const { Origin: origin, 'Sec-Fetch-Site': site = 'none' } = delivery.headers;
  if (!trigger.secret_ref && !delivery.isAdmitted) return 'login-required';
  if (!trigger.secret_ref) return origin || site !== 'none' ? 'from-a-browser' : undefined;
  const secret = await workflowSecret(workflow, await ledger.head(), trigger.secret_ref).catch(
    () => undefined,
  );
  return secret && isSigned(delivery, secret) ? undefined : 'bad-signature';
}

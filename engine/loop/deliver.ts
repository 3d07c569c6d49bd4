import { findRunFolder } from '../../store/runs/read.js';
import { workflowSecret } from '../../store/workflows/env.js';
import type { TriggerOf } from '../../store/workflows/schema/triggers.js';
import type { Workflow } from '../../store/workflows/workflow.js';
import type { Run } from '../runner/run.js';
import { causeOf, type Delivery, isSigned, isWhitelisted, matches } from '../triggers/webhook.js';
import type { Engine } from './engine.js';
import type { Cause } from '../runner/start.js';

/** Why a delivery was not taken, most telling first. */
const REFUSALS = ['bad-signature', 'not-whitelisted', 'from-a-browser', 'login-required'] as const;
export type Refusal = (typeof REFUSALS)[number] | 'queue-full';

/** Starts a run of each workflow that a webhook matches. */
export async function deliver(
  engine: Engine,
  delivery: Delivery,
): Promise<{ runs: string[] } | { refusal: Refusal }> {
  const refusals = new Set<Refusal>();
  const matched: Match[] = [];
  for (const workflow of (await engine.station.surroundings.runnable()).filter(
    ({ definition }) => definition.enabled,
  )) {
    const trigger = workflow.definition.triggers.find(matches(delivery));
    const refusal = trigger && (await refusalOf(engine, workflow, trigger, delivery));
    if (refusal) refusals.add(refusal);
    else if (trigger) matched.push({ workflow, cause: causeOf(trigger, delivery) });
  }
  const refusal = REFUSALS.find((one) => refusals.has(one));
  if (refusal && matched.length === 0) return { refusal };
  const runs = await startMatched(engine, matched);
  return runs ? { runs } : { refusal: 'queue-full' };
}

interface Match {
  workflow: Workflow;
  cause: Cause;
}

/**
 * Returns the runs' ids once the journal has them. A full queue refuses the event for all of them, so that
 * sending it again doubles nothing.
 */
export async function startMatched(engine: Engine, matched: readonly Match[]) {
  const { journal, dispatcher, ledger } = engine.station;
  const runs = matched.map(({ workflow, cause }) => ({
    run: dispatcher.newRun(workflow, cause),
    hasKey: cause.key !== undefined,
  }));
  const known = new Set<string>();
  for (const { run } of runs.filter(({ hasKey }) => hasKey))
    if (journal.get(run.id) || (await findRunFolder(await ledger.head(), run.workflow.id, run.id)))
      known.add(run.id);

  // Nothing is awaited from here until the runs are queued, or two copies of a delivery could both pass.
  const fresh = runs.filter(({ run }) => !known.has(run.id) && !journal.get(run.id));
  // A service sends a channel's event only a few times, so there the workflow's own choice is needed to refuse it.
  const rejects = ({ workflow, state }: Run) =>
    (workflow.definition.queue.on_overflow ?? (state.event.type === 'webhook' && 'reject')) === 'reject';
  if (fresh.some(({ run }) => rejects(run) && dispatcher.isFull(run.workflow))) return undefined;
  for (const { run, hasKey } of fresh) {
    if (engine.isShared && hasKey) run.note({ unclaimed: true });
    engine.station.start(run);
  }
  await journal.saved();
  if (fresh.some(({ run }) => run.notes.unclaimed)) engine.lookSoon();
  return runs.map(({ run }) => run.id);
}

async function refusalOf(
  { station: { ledger } }: Engine,
  workflow: Workflow,
  trigger: TriggerOf<'webhook'>,
  delivery: Delivery,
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

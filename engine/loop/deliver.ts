import { findRunFolder } from '../../store/runs/read.js';
import { workflowSecret } from '../../store/workflows/env.js';
import type { TriggerOf } from '../../store/workflows/schema/triggers.js';
import type { Workflow } from '../../store/workflows/workflow.js';
import type { Run } from '../runner/run.js';
import { causeOf, type Delivery, isSigned, isWhitelisted, matches } from '../triggers/webhook.js';
import type { Engine } from './engine.js';

/** Why a delivery was not taken, most telling first. */
const REFUSALS = [
  'queue-full',
  'bad-signature',
  'not-whitelisted',
  'from-a-browser',
  'login-required',
] as const;
export type Refusal = (typeof REFUSALS)[number];

/**
 * Starts a run of each workflow that a webhook matches, and returns their ids once the journal has them.
 * A full queue refuses it for all of them, so that sending it again doubles nothing.
 */
export async function deliver(
  engine: Engine,
  delivery: Delivery,
): Promise<{ runs: string[] } | { refusal: Refusal }> {
  const { journal, dispatcher, surroundings, ledger } = engine.station;
  const refusals = new Set<Refusal>();
  const matched: { run: Run; needsClaim: boolean }[] = [];
  const known = new Set<string>();
  for (const workflow of (await surroundings.runnable()).filter(({ definition }) => definition.enabled)) {
    const trigger = workflow.definition.triggers.find(matches(delivery));
    const refusal = trigger && (await refusalOf(engine, workflow, trigger, delivery));
    if (refusal) refusals.add(refusal);
    if (!trigger || refusal) continue;
    const cause = causeOf(trigger, delivery);
    const run = dispatcher.newRun(workflow, cause);
    matched.push({ run, needsClaim: engine.isShared && cause.key !== undefined });
    if (cause.key === undefined) continue;
    if (journal.get(run.id) || (await findRunFolder(await ledger.head(), workflow.id, run.id)))
      known.add(run.id);
  }

  // Nothing is awaited from here until the runs are queued, or two copies of a delivery could both pass.
  const fresh = matched.filter(({ run }) => !known.has(run.id) && !journal.get(run.id));
  const rejects = ({ definition: { queue } }: Workflow) => (queue.on_overflow ?? 'reject') === 'reject';
  if (fresh.some(({ run }) => rejects(run.workflow) && dispatcher.isFull(run.workflow)))
    refusals.add('queue-full');
  const refusal = REFUSALS.find((one) => refusals.has(one));
  if (refusal && (refusal === 'queue-full' || matched.length === 0)) return { refusal };
  for (const { run, needsClaim } of fresh) {
    if (needsClaim) run.note({ unclaimed: true });
    engine.station.start(run);
  }
  await journal.saved();
  if (fresh.some(({ needsClaim }) => needsClaim)) engine.lookSoon();
  return { runs: matched.map(({ run }) => run.id) };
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

import { createHash, randomBytes } from 'node:crypto';
import type { RunState, TriggerEvent } from '../../../store/records/runs/format.js';
import type { Definition } from '../../../store/records/workflows/schema/definition.js';
import type { Trigger } from '../../../store/records/workflows/schema/triggers.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';

/** Why a run is to start. */
export interface Cause {
  event: TriggerEvent;
  /** The trigger that fired. Without one, the event chooses. */
  trigger?: Trigger;
  /** What tells this cause from every other. The same key gives the same run id on any machine. */
  key?: string;
  /** Why its run must fail without starting. */
  problem?: string;
}

const ID_LENGTH = 16;

export function runIdOf(workflow: Workflow, { event, key }: Cause) {
  if (key === undefined) return randomBytes(ID_LENGTH / 2).toString('hex');
  return createHash('sha256')
    .update(`${workflow.id}\0${event.type}\0${key}`)
    .digest('hex')
    .slice(0, ID_LENGTH);
}

export function triggerFor({ triggers }: Definition, { event, trigger }: Cause): Trigger | undefined {
  const fits = (one: Trigger) =>
    one.type === event.type &&
    !(one.type === 'channel' && one.event && event.subtype && one.event !== event.subtype);
  const named = event.trigger_id ?? event.payload.trigger_id;
  return (
    trigger ??
    triggers.find(({ id }) => id !== undefined && id === named) ??
    triggers.find((one) => fits(one) && one.entry_node) ??
    triggers.find(fits)
  );
}

/** A run before anything has happened to it. */
export function queuedState(workflow: Workflow, cause: Cause, owner: string): RunState {
  const { definition } = workflow;
  const trigger = triggerFor(definition, cause);
  const isNamed = cause.trigger !== undefined || trigger?.id === cause.event.payload.trigger_id;
  const now = new Date().toISOString();
  return {
    run_id: runIdOf(workflow, cause),
    workflow_id: workflow.id,
    version: definition.version,
    status: 'queued',
    entry: trigger?.entry_node ?? definition.graph.entry,
    current: [],
    completed: [],
    failed: [],
    skipped: [],
    waiting: [],
    outputs: {},
    event: isNamed && trigger?.id ? { ...cause.event, trigger_id: trigger.id } : cause.event,
    warnings: [],
    definition_hash: workflow.hash,
    trigger_index: trigger && definition.triggers.indexOf(trigger),
    owner,
    queued_at: now,
    started_at: now,
    updated_at: now,
    ended_at: null,
  };
}

import type { Trigger } from '../../../store/records/workflows/schema/triggers.js';
import { findPush } from './push.js';
import { findRequests } from './requests.js';
import { findSessions } from './sessions.js';
import { findTicks } from './timers.js';
import type { Finder, TriggerType } from './trigger.js';

const timers: Finder = { cursor: 'timers', follows: 'time', find: findTicks };

/** Every type of trigger. Causes that one scan finds start in this order. */
const TRIGGER_TYPES: Record<Trigger['type'], TriggerType> = {
  push: { finder: { cursor: 'pushes', follows: 'commits', find: findPush }, isNeverDropped: true },
  manual: { finder: { cursor: 'requests', follows: 'files', find: findRequests }, isNeverDropped: true },
  session: { finder: { cursor: 'sessions', follows: 'commits', find: findSessions }, isNeverDropped: true },
  cron: { finder: timers },
  schedule_at: { finder: timers },
  webhook: { isDelivered: true, onOverflow: 'reject' },
  // A service sends a channel's event only a few times, so it is refused only if the workflow says so.
  channel: { isDelivered: true },
  // The dispatcher starts these itself, when a run fails.
  error: {},
};

export const finders = [...new Set(Object.values(TRIGGER_TYPES).flatMap(({ finder }) => finder ?? []))];

/** A stored event may be of a type that a later Daybook added. */
export const triggerTypeOf = ({ type }: { type: string }): TriggerType =>
  Object.hasOwn(TRIGGER_TYPES, type) ? TRIGGER_TYPES[type as Trigger['type']] : {};

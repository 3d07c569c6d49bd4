import { decodeText } from '../../../store/base/text/decode.js';
import { YamlFile } from '../../../store/base/text/yaml.js';
import type { Transaction } from '../../../store/ledger/transaction.js';
import { parseCron } from '../../../store/records/workflows/cron.js';
import type { Trigger, TriggerOf } from '../../../store/records/workflows/schema/triggers.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import { enabledSince, definitionPath } from './history.js';
import type { Found, Scan } from './trigger.js';

type Timer = TriggerOf<'cron' | 'schedule_at'>;

const HOUR_MS = 3_600_000;

export const timersOf = ({ definition }: Workflow) =>
  definition.triggers.filter(
    (trigger): trigger is Timer =>
      definition.enabled && (trigger.type === 'cron' || trigger.type === 'schedule_at'),
  );

const timingOf = (trigger: Trigger) =>
  trigger.type === 'cron'
    ? `${trigger.schedule} ${trigger.timezone}`
    : trigger.type === 'schedule_at' && trigger.at;

/** When a timer next fires after a moment, in epoch milliseconds; Infinity if never. */
export function nextTick(timer: Timer, after: number): number {
  if (timer.type === 'schedule_at') return Date.parse(timer.at) > after ? Date.parse(timer.at) : Infinity;
  const cron = parseCron(timer);
  const next = (from: number) => cron.nextRun(new Date(from))?.getTime() ?? Infinity;
  const tick = next(after);
  // When clocks go back, croner names each repeated time by its first occurrence.
  if (tick > after) return tick;
  const isHourly = /^\S+\s+\*\s|^@hourly/.test(timer.schedule.trim());
  return isHourly && tick + HOUR_MS > after ? tick + HOUR_MS : nextTick(timer, after + 60_000);
}

/** One cause for each timer that has had a tick after the scan's start, its cursor and its own commit. */
export async function findTicks(scan: Scan): Promise<Found[]> {
  const now = scan.until;
  const found: Found[] = [];
  const since = Math.max(scan.from, Date.parse(scan.cursor ?? '') || 0);
  for (const [index, trigger] of timersOf(scan.workflow).entries()) {
    if (nextTick(trigger, since) > now) continue;
    const enabledAt = await enabledSince(scan, undefined, (other) => timingOf(other) === timingOf(trigger));
    const tick = nextTick(trigger, Math.max(since, enabledAt?.time ?? now));
    if (tick > now) continue;
    const { type, entry_node } = trigger;
    const details =
      type === 'cron'
        ? { subtype: trigger.schedule, payload: {} }
        : { payload: entry_node ? { entry_node } : {} };
    found.push({
      trigger,
      key: `${index} ${tick}`,
      event: { type, at: new Date(now).toISOString(), ...details },
    });
  }
  return found;
}

/** Takes fired triggers with `delete_after` out of workflow.yaml. The last one leaves a manual trigger behind. */
export async function removeSpentTriggers(
  transaction: Transaction,
  workflow: Workflow,
  fired: readonly Found[],
) {
  const { triggers } = workflow.definition;
  const spent = triggers.filter(
    (one) => one.type === 'schedule_at' && one.delete_after && fired.some(({ trigger }) => trigger === one),
  );
  const path = definitionPath(workflow);
  const bytes = spent.length > 0 && (await transaction.base.read(path));
  if (!bytes) return;
  const { document } = new YamlFile(path, await decodeText(bytes));
  try {
    for (const trigger of spent.toReversed()) document.deleteIn(['triggers', triggers.indexOf(trigger)]);
    if (spent.length === triggers.length)
      document.addIn(['triggers'], document.createNode({ type: 'manual', entry_node: spent[0]?.entry_node }));
    transaction.writeVerbatim(path, document.toString({ lineWidth: 0 }));
  } catch {
    // Aliases lead into or out of the trigger. It stays, and its cursor keeps it from firing again.
  }
}

import { Cron } from 'croner';
import { messageOf } from '../../base/errors.js';
import type { TriggerOf } from './schema/triggers.js';

type Schedule = Pick<TriggerOf<'cron'>, 'schedule' | 'timezone'>;

/** A schedule that starts no timer: ask it for `nextRun(after)`. Both the day and the weekday must match. */
export const parseCron = ({ schedule, timezone }: Schedule) =>
  new Cron(schedule.trim(), { timezone, domAndDow: true, mode: '5-part' });

/** Why a schedule could never fire, if so. */
export function scheduleProblem(schedule: string): string | undefined {
  const fields = schedule.trim().split(/\s+/);
  // Counting first also keeps croner from taking the text for a single date.
  if (!/^@\w+$/.test(schedule.trim()) && (fields.length !== 5 || schedule.includes(':'))) {
    return 'it needs five fields: minute, hour, day, month and weekday';
  }
  try {
    return parseCron({ schedule, timezone: 'UTC' }).nextRun() ? undefined : 'no date ever matches it';
  } catch (error) {
    return messageOf(error).replace(/^CronPattern: |\.$/g, '');
  }
}

export function isTimeZone(timeZone: string) {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

import { usageError } from './errors.js';

const DAY_MS = 86_400_000;

/** A time zone; this machine's when unnamed. Intl is slow to load, so only a named zone other than UTC uses it. */
export class Zone {
  readonly #format: Intl.DateTimeFormat | undefined;

  constructor(private readonly given?: string) {
    if (given === undefined || given.toUpperCase() === 'UTC') return;
    try {
      this.#format = new Intl.DateTimeFormat('en-US', { timeZone: given, timeZoneName: 'longOffset' });
    } catch {
      throw usageError(`"${given}" is not a time zone.`, 'Use an IANA name, such as UTC or Europe/Paris.');
    }
  }

  get name() {
    return this.given ?? Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
  }

  /** `YYYY-MM-DDTHH:MM` on this zone's clocks. */
  clockOf(time: number) {
    return new Date(time + this.#offsetAt(time)).toISOString().slice(0, 16);
  }

  dayOf(time: number) {
    return this.clockOf(time).slice(0, 10);
  }

  /** The first instant at which this zone's clocks show `clock`, given as if it were UTC, or have passed it. */
  instantOf(clock: number) {
    const candidates = [-DAY_MS, DAY_MS].map((shift) => clock - this.#offsetAt(clock + shift));
    return Math.min(...candidates.filter((time) => time + this.#offsetAt(time) >= clock));
  }

  #offsetAt(time: number) {
    if (!this.#format) return this.given ? 0 : -new Date(time).getTimezoneOffset() * 60_000;
    const [, sign, hours = 0, minutes = 0] = /GMT([-+])(\d\d):(\d\d)/.exec(this.#format.format(time)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  }
}

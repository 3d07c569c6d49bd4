import { Zone } from '../../store/base/zone.js';
import { fullDay } from './days.js';

type Time = string | null | undefined;

/** Shows times in the site's zone, never the building machine's. A missing or damaged time is empty. */
export class Clock {
  readonly #zone: Zone;

  constructor(readonly timezone: string) {
    this.#zone = new Zone(timezone);
  }

  day = (ts: Time) => this.#local(ts).slice(0, 10);

  time = (ts: Time) => this.#local(ts).slice(11);

  seconds = (ts: Time) => this.time(ts) && this.time(ts) + new Date(ts ?? '').toISOString().slice(16, 19);

  full = (ts: Time) => this.day(ts) && `${fullDay(this.day(ts))}, ${this.time(ts)}`;

  #local(ts: Time) {
    const instant = Date.parse(ts ?? '');
    return Number.isNaN(instant) ? '' : this.#zone.clockOf(instant);
  }
}

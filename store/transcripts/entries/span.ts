/** The first and last of some times, in whatever order they come. */
export class Span {
  started_at: string | undefined;
  ended_at: string | undefined;

  add(ts: string | null | undefined) {
    if (!ts) return;
    if (!this.started_at || ts < this.started_at) this.started_at = ts;
    if (!this.ended_at || ts > this.ended_at) this.ended_at = ts;
  }
}

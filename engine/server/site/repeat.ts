import { setTimeout as sleep } from 'node:timers/promises';

/**
 * Runs `work` after `firstPauseMs`, and again after each pause that it returns. A failure is tried again in the same
 * way, since requests report whatever is wrong with the ledger itself. Returns a way to stop.
 */
export function repeat(firstPauseMs: number, work: (signal: AbortSignal) => Promise<number>) {
  const stopping = new AbortController();
  const { signal } = stopping;
  const loop = async () => {
    for (let pause = firstPauseMs; await sleep(pause, true, { signal }).catch(() => false);)
      pause = await work(signal).catch(() => firstPauseMs);
  };
  const ended = loop();
  return () => (stopping.abort(), ended);
}

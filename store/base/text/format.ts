// Figures as the CLI and the site both show them. None of this uses Intl, which is slow to load.

export const formatCount = (count: number) => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const plural = (count: number, noun: string, many = `${noun}s`) =>
  `${formatCount(count)} ${count === 1 ? noun : many}`;

/** 950, 12.3k, 4.5M. */
export function formatCompact(count: number) {
  const units = [
    [1e9, 'B'],
    [1e6, 'M'],
    [1e3, 'k'],
  ] as const;
  const [size, unit] = units.find(([size]) => count >= size * 0.99995) ?? [];
  return size ? `${(count / size).toFixed(1)}${unit}` : String(count);
}

/** An amount of money. A session's or a run's cost has marks too, and goes through `formatCost` in cost.ts. */
export function formatUsd(usd: number) {
  if (usd > 0 && usd < 0.005) return '<$0.01';
  const cents = Math.round(usd * 100);
  return `$${formatCount(Math.floor(cents / 100))}.${String(cents % 100).padStart(2, '0')}`;
}

/** 340ms, 12s, 4m 5s, 2h 10m, 3d 4h. */
export function formatDuration(milliseconds: number) {
  if (milliseconds < 1000) return `${Math.max(0, Math.round(milliseconds))}ms`;
  const seconds = Math.round(milliseconds / 1000);
  const [minutes, hours, days] = [60, 3600, 86_400].map((size) => Math.floor(seconds / size));
  if (days) return `${days}d ${Math.floor(seconds / 3600) % 24}h`;
  if (hours) return `${hours}h ${Math.floor(seconds / 60) % 60}m`;
  return minutes ? `${minutes}m ${seconds % 60}s` : `${seconds}s`;
}

/** Time at work, in which a day would be mistaken for a working day: 45s, 12m, 130h 5m. */
export function formatActiveTime(seconds: number) {
  if (seconds < 60) return `${Math.round(seconds)}s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes}m` : `${formatCount(Math.floor(minutes / 60))}h ${minutes % 60}m`;
}

/** As in "red, green or blue". */
export const formatChoices = (choices: readonly string[]) =>
  [choices.slice(0, -1).join(', '), choices.at(-1)].filter(Boolean).join(' or ');

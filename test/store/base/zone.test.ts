import { expect, test } from 'vitest';
import { Zone } from '../../../store/base/zone.js';

test.each([
  ['Europe/Paris', '2026-03-29', '2026-03-28T23:00:00.000Z'],
  ['Europe/Paris', '2026-03-30', '2026-03-29T22:00:00.000Z'],
  ['Asia/Kathmandu', '2026-01-01', '2025-12-31T18:15:00.000Z'],
  // This day has no midnight, and the next has two.
  ['America/Havana', '2026-03-08', '2026-03-08T05:00:00.000Z'],
  ['America/Havana', '2026-11-01', '2026-11-01T04:00:00.000Z'],
])('in %s, %s begins at %s', (name, day, instant) => {
  expect(new Date(new Zone(name).instantOf(Date.parse(day))).toISOString()).toBe(instant);
});

export const TRAILER = 'Daybook-Checkpoint';

/** The checkpoints that a commit's message names. A squash may name several, and indent them. */
export const trailersIn = (message: string) => [
  ...new Set(
    Array.from(message.matchAll(/^[ \t*-]*Daybook-Checkpoint: *([0-9a-f]{12})\b/gm), ([, id = '']) => id),
  ),
];

import { createHash } from 'node:crypto';

const UPPER = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const ALNUM = `${UPPER}${UPPER.toLowerCase()}0123456789`;
const ALPHABETS = {
  a: ALNUM,
  b: `${ALNUM}+/`,
  w: `${ALNUM}-_`,
  l: `${UPPER.toLowerCase()}0123456789`,
  U: `${UPPER}234567`,
  h: '0123456789abcdef',
  d: '0123456789',
};

/**
 * Fills `{a36}` and the like with seeded characters, so that no file holds a secret. `⟦…⟧` marks a
 * secret that is spelled out. `parts` are the fillings and marked stretches that are long enough to matter.
 */
export function madeUp(pattern, seed = '') {
  const parts = [];
  const filled = pattern
    .replaceAll('{uuid}', '{h8}-{h4}-4{h3}-a{h3}-{h12}')
    .replace(/\{([abwlUhd])(\d+)\}/g, (_, kind, length, at) => {
      const bytes = createHash('shake256', { outputLength: Number(length) })
        .update(`${seed}${pattern}${at}`)
        .digest();
      const filling = Array.from(bytes, (byte) => ALPHABETS[kind][byte % ALPHABETS[kind].length]).join('');
      if (filling.length >= 10) parts.push(filling);
      return filling;
    });
  const text = filled.replace(/⟦(.*?)⟧/g, (_, secret) => (parts.push(secret), secret));
  return { text, parts };
}

export const githubToken = (seed = '') => madeUp('ghp_{a36}', seed).text;

/** The parts of which the start or the end still shows in `text`. */
export const stillShown = (parts, text) =>
  parts.filter((part) => text.includes(part.slice(0, 10)) || text.includes(part.slice(-10)));

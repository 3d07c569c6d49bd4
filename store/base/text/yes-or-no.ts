import * as z from 'zod';

/** Names and tags are compared in this form. */
export const normalName = (name: string) => name.trim().normalize('NFC').toLowerCase();

const SPELLINGS: Record<string, boolean> = {
  yes: true,
  on: true,
  true: true,
  no: false,
  off: false,
  false: false,
};

export const yesOrNo = z.preprocess(
  (value) => (typeof value === 'string' ? (SPELLINGS[normalName(value)] ?? value) : value),
  z.boolean(),
);

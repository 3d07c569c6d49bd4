import * as z from 'zod';
import type { Json } from '../../../base/json.js';

// The kinds of field that workflow.yaml is made of. One without a default is required, and may not be empty.

export const requiredText = (description: string) => z.string().describe(description);
export const text = (description: string) => z.string().describe(description).optional();
export const textList = (description: string) => z.array(z.string()).describe(description).default([]);
export const textMap = (description: string) =>
  z.record(z.string(), z.string()).describe(description).default({});

export const anyValue = z.unknown() as z.ZodType<Json>;
export const valueMap = (description: string) =>
  z.record(z.string(), anyValue).describe(description).default({});

export const flag = (description: string, fallback = false) =>
  z.boolean('must be true or false').describe(description).default(fallback);

const WHOLE = 'must be a whole number, 0 or more';
export const count = (description: string) => z.int(WHOLE).min(0, WHOLE).describe(description);

// Node's timers overflow past 2^31 milliseconds, and then fire at once.
const MOST_SECONDS = 2_000_000;
const SECONDS = `must be a number of seconds from 0 to ${MOST_SECONDS}`;
export const seconds = (description: string) =>
  z.number(SECONDS).min(0, SECONDS).max(MOST_SECONDS, SECONDS).describe(description);

/** A number for which 0 means the default too. */
export const orDefault = (number: z.ZodNumber, fallback: number) =>
  number.overwrite((value) => value || fallback).default(fallback);

/** Text that should be one of `choices`. Another value loads, with a warning. */
export const choice = (choices: readonly string[], description: string) =>
  z.string().meta({ description, enum: choices });

export const modes = (description: string) =>
  z
    .record(z.string(), choice(['expression', 'fixed'], '`fixed` takes the text as it is.'))
    .describe(description)
    .default({});

import type { SessionFacts } from '../types.js';

/** Without the fields that have no value, which would hide what another stream or the source knows. */
export const knownFacts = (facts: SessionFacts): SessionFacts =>
  Object.fromEntries(Object.entries(facts).filter(([, value]) => value));

import type { ShortEntry } from '../short-entries.js';
import type { Piece } from './context.js';
import type { Conversation } from './conversations.js';
import type { Place, ProfiledCall } from './types.js';

export type ChargedStep = Conversation['steps'][number] & {
  profiled: ProfiledCall;
  rebuiltTokens: number;
  isCompacted: boolean;
};

/** A conversation whose calls have been charged, in which findings are looked for. */
export interface Examined {
  steps: ChargedStep[];
  pieces: Piece[];
  isMain: boolean;
  placeOf: (entry: ShortEntry | undefined) => Place;
}

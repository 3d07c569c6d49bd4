// The ways to make redacted text of parts that a redactor has already seen. Each takes its caller's word for
// that, so they are gathered here, where their callers are easy to find and to review.
import type { Redacted, RedactedBytes } from './types.js';

/**
 * One line of JSON, for a value whose free text was redacted field by field. Its ids, times and counts were not,
 * since a team's rule for hex strings or digits must not cut a link or change a figure.
 */
export const lineOfRedacted = (value: unknown) => JSON.stringify(value) as Redacted;

/** As `lineOfRedacted`, indented and with a final newline. */
export const documentOfRedacted = (value: unknown) => `${JSON.stringify(value, null, 2)}\n` as Redacted;

export const joinRedacted = (lines: readonly Redacted[]) => `${lines.join('\n')}\n` as Redacted;

/** For redacted text that has been through a file, a queue or a split, which keep the text and lose its type. */
export function stillRedacted(content: string): Redacted;
export function stillRedacted(content: Buffer): RedactedBytes;
export function stillRedacted(content: string | Buffer) {
  return content;
}

import { codeOf } from '../../../base/errors.js';
import type { JsonObject } from '../../../base/json.js';
import { clip } from '../../../base/text/clip.js';
import { parseAnswer } from './answer.js';
import { SummaryBuilder } from './computed.js';
import type { Summary } from './summary.js';

/** What another tool wrote about a session. */
export interface ImportedSummary {
  by: string;
  fields: JsonObject;
}

const LONGEST_TITLE = 200;

/**
 * It counts as written before anything else, so that it replaces nobody's summary and a second import
 * changes nothing. Key moments are left out: they point at entries by that tool's own numbers.
 */
export function readImportedSummary({ by, fields: given }: ImportedSummary): Summary | undefined {
  const { aha_moments, sageox_insights, title, outcome, ...rest } = given;
  try {
    const answer = {
      ...rest,
      title: typeof title === 'string' && clip(title, LONGEST_TITLE),
      outcome: outcome || null,
    };
    const fields = parseAnswer(by, JSON.stringify(answer), []);
    const written = { at: new Date(0).toISOString(), by, fields: Object.keys(fields) };
    return { ...new SummaryBuilder().build({}), ...fields, written };
  } catch (error) {
    if (codeOf(error) === 'invalid-summary') return undefined;
    throw error;
  }
}

import * as z from 'zod';
import { anyValue, choice, count, modes, orDefault, requiredText, seconds, text } from './fields.js';

/** What every node has. */
export const nodeFields = {
  id: requiredText('Names the node in edges and as .Node.<id>.'),
  label: text('A second name for templates, as .Node.<label>.'),
  description: text('What the node is for.'),
  timeout_sec: seconds("The limit for one attempt; 0 means the type's default.").default(0),
  retry: z
    .object({
      max: count('Attempts after the first.').default(0),
      backoff_sec: orDefault(seconds('The pause between attempts, before jitter.'), 1),
    })
    .prefault({}),
  on_failure: choice(['halt', 'skip', 'fallback'], 'What follows the last failed attempt.').default('halt'),
  fallback: text('The node that `on_failure: fallback` runs.'),
  output_schema: z
    .record(z.string(), anyValue)
    .describe('A JSON Schema. A mismatch is a warning.')
    .optional(),
  arg_modes: modes('Fields that are not templates.'),
};

export const nodeOf = <const Type extends string, Shape extends z.ZodRawShape>(
  type: Type | readonly Type[],
  shape: Shape,
) => z.object({ type: z.literal(typeof type === 'string' ? [type] : type), ...nodeFields, ...shape });

import type * as z from 'zod';
import { usageError } from '../base/errors.js';
import type { Ledger } from '../ledger/ledger.js';

interface QueryDefinition<Input extends z.ZodType, Output> {
  /** What it answers, for people and models that choose among queries. */
  description: string;
  input: Input;
  run: (ledger: Ledger, input: z.output<Input>) => Promise<Output>;
}

/** Declares a read once, for the CLI, the site and the library. The result checks its input, then runs. */
export function defineQuery<Input extends z.ZodType, Output>(definition: QueryDefinition<Input, Output>) {
  const { description, input, run } = definition;
  const query = async (ledger: Ledger, given: z.input<Input>): Promise<Output> =>
    run(ledger, readInput(input, given));
  return Object.assign(query, { description, input });
}

export function readInput<Input extends z.ZodType>(input: Input, given: unknown): z.output<Input> {
  const parsed = input.safeParse(given);
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.map(({ path, message }) => `${path.join('.') || 'input'}: ${message}`);
  throw usageError(problems.join('\n'), 'Correct that value, then try again.');
}

import * as z from 'zod';
import { isObject, type Json, type JsonObject } from '../../../store/base/json.js';
import { clip } from '../../../store/base/text/clip.js';
import type { RunState } from '../../../store/records/runs/format.js';
import {
  looselyNamed,
  readWritten,
  writtenEvent,
  writtenStrings,
} from '../../../store/records/workflows/template/context-file.js';
import { printValue } from '../../../store/records/workflows/template/print.js';

const map = z.custom<JsonObject>(isObject, 'must be a map');
const outputs = z.record(z.string(), map).default({});

const caseSchema = looselyNamed({
  name: z.string().optional(),
  input: looselyNamed({ event: writtenEvent, node: outputs, env: writtenStrings }),
  tables: z.record(z.string(), z.array(map)).default({}),
  expectedoutput: outputs,
  assertions: z
    .array(
      looselyNamed({
        subject: z.string().default(''),
        operator: z.string(),
        value: z.custom<Json>().default(null),
      }),
    )
    .default([]),
});

/** A file under a workflow's __tests__/. */
export type TestCase = z.output<typeof caseSchema>;
type Assertion = TestCase['assertions'][number];

export const parseTestCase = (file: string, source: string) => readWritten(file, source, caseSchema);

/** An accent may be saved as one character or as two, and looks the same. */
const printed = (value: Json | undefined) => printValue(value ?? null).normalize();
const shown = (value: Json | undefined) => clip(JSON.stringify(value ?? null), 200);

/** How a run departs from what its test expects. */
export function failuresOf({ expectedoutput, assertions }: TestCase, state: RunState): string[] {
  const failedUnasked = state.status === 'failed' && !assertions.some(({ subject }) => subject === 'status');
  const wrongOutputs = Object.entries(expectedoutput).filter(
    ([id, output]) => printed(output) !== printed(state.outputs[id]),
  );
  return [
    ...(failedUnasked
      ? [`The run failed${state.error?.node && ` at "${state.error.node}"`}: ${state.error?.message}`]
      : []),
    ...wrongOutputs.map(
      ([id, output]) => `The output of "${id}" is ${shown(state.outputs[id])}, not ${shown(output)}.`,
    ),
    ...assertions.flatMap((assertion) => failureOf(assertion, state) || []),
  ];
}

function failureOf({ subject, operator, value }: Assertion, state: RunState) {
  const actual = subjectOf(subject, state);
  const compared = (holds: boolean, wanted: string) =>
    !holds && `${subject} is ${shown(actual)}, and should ${wanted} ${shown(value)}.`;
  const completed = (nodes: string[]) => {
    const missed = nodes.map((id) => id.trim()).filter((id) => !state.completed.includes(id));
    return (
      missed.length > 0 &&
      `${missed.map(shown).join(', ')} did not complete. These did: ${state.completed.join(', ') || 'none'}.`
    );
  };
  switch (operator) {
    case '==':
    case 'eq':
      return compared(printed(actual) === printed(value), 'be');
    case '!=':
    case 'ne':
      return compared(printed(actual) !== printed(value), 'not be');
    case 'contains':
      return compared(printed(actual).includes(printed(value)), 'contain');
    case 'case_fired':
    case 'path_taken':
      return completed([value].flat().map(printed));
    case 'edge_traversed':
      return completed(printed(value).split('->'));
    case 'node_skipped':
      return !state.skipped.includes(printed(value)) && `${shown(value)} was not skipped.`;
  }
  return `"${operator}" is not an operator. Use ==, !=, contains, case_fired, node_skipped, path_taken or edge_traversed.`;
}

function subjectOf(subject: string, { status, outputs }: RunState): Json | undefined {
  const [top, ...keys] = subject.split('.');
  if (top !== 'node' || keys.length === 0) return subject === 'status' ? status : null;
  const inside = (value: Json | undefined, key: string) =>
    typeof value === 'object' && value !== null && Object.hasOwn(value, key)
      ? (value as JsonObject)[key]
      : null;
  return keys.reduce(inside, outputs);
}

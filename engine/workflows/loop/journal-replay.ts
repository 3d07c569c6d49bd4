// Reads a journal that another process left behind. A line that is damaged costs only the run that it is about.
import fs from 'node:fs';
import * as z from 'zod';
import { tryParseJson } from '../../../store/base/json.js';
import { MAX_OUTPUT_LEVELS, MB } from '../../../store/base/limits.js';
import { withinLevels } from '../../../store/base/nesting.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { runEventSchema, type RunState, runStateSchema } from '../../../store/records/runs/format.js';
import {
  committedFiles,
  DEFINITION_FILE,
  type Files,
  folderOf,
} from '../../../store/records/workflows/folder.js';
import { readWorkflow, requireValid, type Workflow } from '../../../store/records/workflows/workflow.js';
import { endedBy } from '../runner/progress.js';
import { Run, type RunNotes } from '../runner/run.js';
import type { DefinitionEntry, Entry } from './journal-entries.js';

// An entry wraps an output, and so does each handler of an error. Only a journal of a release without limits goes deeper.
const MOST_LEVELS = 2 * MAX_OUTPUT_LEVELS;
const NEWLINE = 0x0a;

const notesSchema: z.ZodType<RunNotes> = z.looseObject({
  secrets: z.array(z.string()).optional(),
  stored: z.array(z.string()).optional(),
  logs: z.record(z.string(), z.string()).optional(),
});

const entrySchema: z.ZodType<Entry> = z.union([
  z.object({ run: z.string(), event: runEventSchema }),
  z.object({
    run: z.string(),
    definition: z.string(),
    state: runStateSchema,
    events: z.array(runEventSchema),
    notes: notesSchema,
  }),
  z.strictObject({ run: z.string(), notes: notesSchema }),
  z.object({
    definition: z.string(),
    id: z.string(),
    hash: z.string(),
    files: z.array(z.tuple([z.string(), z.string(), z.boolean()])),
  }),
]);

/** Node's own reader also ends a line at U+2028, which JSON leaves as it is. A last line that a crash cut short is ignored. */
async function* linesIn(file: string) {
  let pieces: Buffer[] = [];
  for await (const chunk of fs.createReadStream(file, { highWaterMark: MB }) as AsyncIterable<Buffer>) {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      yield Buffer.concat([...pieces, chunk.subarray(start, end)]);
      pieces = [];
      start = end + 1;
    }
    pieces.push(chunk.subarray(start));
  }
}

/** It reads only the start, so it works for a damaged line too. */
const runIdIn = (line: Buffer) => /^\{"run":"([\w-]+)"/.exec(line.toString('latin1', 0, 100))?.[1];

export async function runIdsInJournal(file: string) {
  const ids = new Set<string | undefined>();
  for await (const line of linesIn(file)) ids.add(runIdIn(line));
  return [...ids].filter((id) => id !== undefined);
}

/** The runs of a journal, each as far as it got. One that cannot go on has failed, and says why. */
export async function readJournal(ledger: Ledger, file: string) {
  const definitions = new Map<string, Definition>();
  const runs = new Map<string, Run>();
  const problems = new Map<string | undefined, string>();
  let isDamaged = false;
  const noteDamage = (run: string | undefined, problem: string) => {
    isDamaged = true;
    problems.set(run, `${problem} \`daybook doctor\` on its machine says where the journal was set aside.`);
  };

  for await (const line of linesIn(file)) {
    if (line.length === 0) continue;
    const parsed = tryParseJson(line.toString());
    const shallow = withinLevels(parsed, MOST_LEVELS);
    const entry = entrySchema.safeParse(shallow).data;
    if (shallow !== parsed)
      noteDamage(runIdIn(line), `One of its values nests more than ${MOST_LEVELS} levels.`);
    if (!entry) noteDamage(runIdIn(line), 'A line of its journal is damaged.');
    else if ('files' in entry) definitions.set(entry.definition, await restoreDefinition(ledger, entry));
    else if ('state' in entry) {
      const { workflow, files } = definitions.get(entry.definition) ?? {};
      if (!workflow) noteDamage(entry.run, 'The definition in its journal is damaged, or no longer valid.');
      const run = new Run(
        ledger,
        workflow ?? (await standInFor(entry.state, files)),
        entry.state,
        entry.events,
      );
      run.note(entry.notes);
      runs.set(entry.run, run);
    } else if (!applies(entry, runs.get(entry.run)))
      noteDamage(entry.run, 'A line of its journal is damaged.');
  }

  for (const [id, run] of runs) {
    const problem = problems.get(id);
    if (problem && run.hasEnded) run.progress.warn(problem);
    else if (problem) run.progress.end(endedBy('failed', `The run cannot go on. ${problem}`));
  }
  return { runs: [...runs.values()], isDamaged };
}

function applies(entry: Exclude<Entry, { definition: string }>, run: Run | undefined) {
  try {
    if ('event' in entry) run?.progress.apply(entry.event);
    else run?.note(entry.notes);
    return true;
  } catch {
    return false;
  }
}

interface Definition {
  /** By path from the workflow's folder. */
  files: Files;
  workflow: Workflow | undefined;
}

async function restoreDefinition(
  ledger: Ledger,
  { id, hash, files: stored }: DefinitionEntry,
): Promise<Definition> {
  const files = new Map(
    stored.map(([path, base64, executable]) => [
      path,
      { content: Buffer.from(base64, 'base64'), executable },
    ]),
  );
  const workflow = await readOwnFiles(id, files, committedFiles(await ledger.head()));
  return { files, workflow: workflow.definition && { ...workflow, hash } };
}

function readOwnFiles(id: string, files: Files, readOthers: (path: string) => Promise<Files>) {
  const folder = folderOf(id);
  const own = new Map([...files].map(([path, file]) => [`${folder}/${path}`, file]));
  return readWorkflow(id, async (path) => (path === folder ? own : readOthers(path)));
}

const STAND_IN =
  'name: Stand-in\ntriggers: [{type: manual}]\ngraph: {entry: none, nodes: [{id: none, type: end}]}\n';

/** A workflow that never runs, and only lets the run be recorded. */
async function standInFor({ workflow_id: id, definition_hash: hash }: RunState, files: Files = new Map()) {
  const own = new Map([[DEFINITION_FILE, { content: Buffer.from(STAND_IN), executable: false }]]);
  const workflow = requireValid(await readOwnFiles('stand-in', own, () => Promise.resolve(new Map())));
  return { ...workflow, id, hash, files };
}

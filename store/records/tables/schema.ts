import { createHash, randomBytes } from 'node:crypto';
import * as z from 'zod';
import { DaybookError } from '../../base/errors.js';
import { isObject, type Json, type JsonObject } from '../../base/json.js';
import { MAX_TABLE_COLUMNS, MB } from '../../base/limits.js';
import { didYouMean } from '../../base/text/suggest.js';
import { asPlainYaml, YamlFile, type YamlPath } from '../../base/text/yaml.js';
import type { Finding } from '../../ledger/findings.js';
import { InvalidTableError } from './problems.js';
import { COLUMN_TYPES, convert, mismatch, type Typed } from './values.js';

export const SYSTEM_COLUMNS = ['id', 'created_at', 'updated_at'];
export const COLUMN_ID = /^c[1-9]\d{0,8}$/;

/** What tells a row or column from all others, in every clone and whatever its id. */
export interface Identity {
  uid: string;
  /** The uids of those that a sync has merged into it. */
  _aliases?: string[];
}

export interface Column extends Typed, Identity {
  id: string;
  name: string;
  description?: string;
  required: boolean;
  indexed: boolean;
  allow_secrets: boolean;
  default?: Json;
  /** Its entry in schema.yaml, with the id and uid that it may still lack there. */
  declared: JsonObject;
  /** Whether schema.yaml lacks its uid, which is then derived from its name. */
  handMade: boolean;
}

export interface Schema {
  name?: string;
  description?: string;
  mode: 'strict' | 'lax';
  primaryKey: Column[];
  columns: Column[];
  access: { workflows: string[]; row_filter: 'by_creator' | 'none' };
  nextColumnId: number;
  /** The whole of schema.yaml, and its text. */
  declared: JsonObject;
  text: string;
  warnings: Finding[];
}

export const newUid = () => randomBytes(8).toString('hex');

/** For what a person added without a uid. Every clone derives the same one. */
export const derivedUid = (seed: string) => createHash('sha256').update(seed).digest('hex').slice(0, 16);

const text = z.preprocess((given) => (typeof given === 'number' ? String(given) : given), z.string());
const optional = <Type extends z.ZodType>(type: Type) =>
  type.nullish().transform((value) => value ?? undefined);
const list = optional(z.preprocess((given) => (typeof given === 'string' ? [given] : given), z.array(text)));
const flag = z.preprocess(
  (given) => convert((given as Json) ?? false, { type: 'bool' }),
  z.boolean('must be true or false'),
);
const keyword = <const Word extends string>(fallback: Word, choices: readonly Word[]) =>
  z.preprocess(
    (given) =>
      typeof given === 'string' ? given.normalize('NFKC').trim().toLowerCase() : (given ?? fallback),
    z.enum(choices, { error: ({ input }) => `${JSON.stringify(input)} is not one of ${choices.join(', ')}` }),
  );

const columnShape = z.object({
  id: optional(z.string().regex(COLUMN_ID, 'must look like c1, or be left out')),
  uid: optional(text),
  _aliases: list,
  name: text,
  description: optional(text),
  type: keyword('string', COLUMN_TYPES),
  required: flag,
  indexed: flag,
  allow_secrets: flag,
  system: flag,
  default: z.custom<Json>().optional(),
  enum: optional(z.array(z.union([z.string(), z.number(), z.boolean()]).transform(String))),
});

const accessShape = z.object({ workflows: list, row_filter: keyword('none', ['none', 'by_creator']) });

const schemaShape = z.object(
  {
    name: optional(text),
    description: optional(text),
    mode: keyword('strict', ['strict', 'lax', 'extensible']),
    primary_key: list,
    columns: z
      .array(columnShape, 'must be a list of columns')
      .max(MAX_TABLE_COLUMNS, `a table is limited to ${MAX_TABLE_COLUMNS} columns`),
    access: optional(accessShape),
  },
  'a schema is a mapping with a list of `columns`',
);

/** Why no column may have this name, if so. */
export function faultOfName(name: string): string | undefined {
  if (SYSTEM_COLUMNS.includes(name.toLowerCase()))
    return `"${name}" is a system column, which every table has`;
  if (/^[^\p{Cc}]{1,200}$/u.test(name) && name === name.trim() && name !== '__proto__') return undefined;
  return 'a name has 1 to 200 characters on one line, and no space at either end';
}

/** Checks a schema. Columns without an id get theirs in order, from `nextColumnId` up. */
export function parseSchema(path: string, source: string, nextColumnId: number): Schema {
  const reading = new SchemaReading(path, source);
  const given = reading.shape();
  const declared = reading.file.value as JsonObject & { columns: JsonObject[] };
  let next = Math.max(nextColumnId, ...given.columns.map(({ id = 'c0' }) => Number(id.slice(1)) + 1));
  const columns: Column[] = [];
  for (const [at, { system, ...entry }] of given.columns.entries()) {
    if (system && SYSTEM_COLUMNS.includes(entry.name)) continue;
    const id = entry.id ?? `c${next++}`;
    // A copied entry brings its original's uid along.
    const handMade = !entry.uid || columns.some(({ uid }) => uid === entry.uid);
    let uid = (!handMade && entry.uid) || derivedUid(entry.name);
    while (handMade && given.columns.some((other) => other.uid === uid)) uid = derivedUid(uid);
    const column = {
      ...entry,
      id,
      uid,
      handMade,
      declared: Object.assign({ id }, declared.columns[at], { id, uid }),
    };
    reading.checkColumn(column, columns, ['columns', at]);
    reading.warnOfUnknownKeys(declared.columns[at], columnShape, ['columns', at]);
    columns.push({ ...column, default: convert(entry.default ?? null, entry) ?? undefined });
  }
  const primaryKey = reading.primaryKey(given.primary_key ?? [], columns);
  reading.warnOfUnknownKeys(declared, schemaShape, []);
  reading.warnOfUnknownKeys(declared.access, accessShape, ['access']);
  reading.throwProblems();
  return {
    name: given.name,
    description: given.description,
    mode: given.mode === 'strict' ? 'strict' : 'lax',
    primaryKey,
    columns,
    access: { workflows: given.access?.workflows ?? [], row_filter: given.access?.row_filter ?? 'none' },
    nextColumnId: next,
    declared: { ...declared, columns: columns.map((column) => column.declared) },
    text: source,
    warnings: reading.findings,
  };
}

/** A schema that somebody wrote for a new table. It may have been copied with its code fence. */
export const parseSchemaFile = (path: string, source: string) =>
  parseSchema(path, asPlainYaml(source).normalize(), 1);

class SchemaReading {
  readonly file: YamlFile;
  readonly findings: Finding[] = [];

  constructor(
    private readonly path: string,
    source: string,
  ) {
    const broken = (message: string, fix: string, line = 1) =>
      new InvalidTableError([{ level: 'problem', path, line, message, fix }]);
    if (source.length > MB) throw broken('a schema is limited to 1 MB', 'Check that this is the right file.');
    try {
      this.file = new YamlFile(path, source);
    } catch (error) {
      if (!(error instanceof DaybookError)) throw error;
      throw broken(
        error.message.slice(path.length).replace(/^:\d+: /, ''),
        error.fix,
        Number(error.data?.line),
      );
    }
  }

  shape() {
    const result = schemaShape.safeParse(this.file.value);
    if (result.success) return result.data;
    for (const { path, message } of result.error.issues) {
      this.#report(path, path.length ? `${path.join('.')}: ${message}` : message);
    }
    throw new InvalidTableError(this.findings);
  }

  checkColumn(column: Column, earlier: Column[], at: YamlPath) {
    const { id, name, type, default: fallback = null } = column;
    const fault = faultOfName(name);
    if (fault) this.#report([...at, 'name'], fault);
    if (earlier.some((other) => other.name.toLowerCase() === name.toLowerCase())) {
      this.#report([...at, 'name'], `two columns are named "${name}"`);
    }
    if (earlier.some((other) => other.id === id)) {
      this.#report([...at, 'id'], `two columns have the id ${id}; a new column needs none`);
    }
    if (type === 'enum' && !column.enum?.length) {
      this.#report([...at, 'type'], `column "${name}" needs its choices, as in \`enum: [open, done]\``);
    } else if (convert(fallback, column) === undefined) {
      this.#report([...at, 'default'], `the default of column "${name}": ${mismatch(fallback, column)}`);
    }
    if (type !== 'enum' && column.enum?.length) {
      this.#report(
        [...at, 'enum'],
        `column "${name}" is held to these choices only with \`type: enum\``,
        'warning',
      );
    }
  }

  primaryKey(names: string[], columns: Column[]): Column[] {
    // The id is unique already, and so is any key that includes it.
    if (names.includes('id')) return [];
    return [...new Set(names)].flatMap((name) => {
      const column = columns.find((each) => each.name === name);
      if (!column) this.#report(['primary_key'], `primary_key names "${name}", which is not a column`);
      return column ?? [];
    });
  }

  warnOfUnknownKeys(given: Json | undefined, { shape }: z.ZodObject, at: YamlPath) {
    const known = Object.keys(shape);
    for (const key of isObject(given) ? Object.keys(given) : []) {
      if (known.includes(key)) continue;
      this.#report(
        [...at, key],
        `the key "${key}" is unknown, and has no effect. ${didYouMean(key, known)}`.trim(),
        'warning',
      );
    }
  }

  throwProblems() {
    const problems = this.findings.filter(({ level }) => level === 'problem');
    if (problems.length) throw new InvalidTableError(problems);
  }

  #report(at: YamlPath, message: string, level: Finding['level'] = 'problem') {
    const line = this.file.lineOf(at);
    this.findings.push({ level, path: this.path, line, message, fix: 'Correct that line of the schema.' });
  }
}

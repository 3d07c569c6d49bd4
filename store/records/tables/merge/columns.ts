import { isDeepStrictEqual } from 'node:util';
import { applyPatch, structuredPatch } from 'diff';
import type { Json, JsonObject } from '../../../base/json.js';
import type { TableDraft } from '../draft.js';
import { InvalidTableError } from '../problems.js';
import type { Column, Schema } from '../schema.js';
import { quoteValue } from '../values.js';
import { type Link, wasWritten } from './cells.js';
import { joinedAliases, type Side, type Sides } from './sides.js';

const IDENTITY = ['id', 'uid', '_aliases'];

/** Gives the draft the merged schema, and returns where each of our columns has gone. */
export async function mergeSchemas(sides: Sides, draft: TableDraft): Promise<Link[]> {
  const merge = new SchemaMerge(sides);
  merge.dropColumns();
  for (const column of sides.ours.table.schema.columns) await merge.bringColumn(column);
  const definition = await merge.definition();
  try {
    if (
      !isDeepStrictEqual(definition, draft.schema.declared) ||
      sides.base?.schema.text !== sides.ours.table.schema.text
    ) {
      draft.declare(definition, merge.commentedText());
    }
  } catch (error) {
    if (!(error instanceof InvalidTableError)) throw error;
    throw sides.conflict(`the two schemas do not fit together: ${error.problems[0]?.message}`);
  }
  draft.schema = { ...draft.schema, nextColumnId: Math.max(draft.schema.nextColumnId, merge.nextId) };
  return merge.links;
}

class SchemaMerge {
  readonly links: Link[] = [];
  nextId: number;
  /** The merged entries of schema.yaml, by id. */
  readonly #columns: Map<string, JsonObject>;
  readonly #ours: Schema;
  readonly #theirs: Schema;
  readonly #base: Schema | undefined;

  constructor(private readonly sides: Sides) {
    this.#base = sides.base?.schema;
    this.#ours = sides.ours.table.schema;
    this.#theirs = sides.theirs.table.schema;
    this.#columns = new Map(this.#theirs.columns.map(({ id, declared }) => [id, declared]));
    this.nextId = this.#theirs.nextColumnId;
  }

  dropColumns() {
    const { ours, theirs } = this.sides;
    for (const earlier of this.#base?.columns ?? []) {
      const column = theirs.columns.now(earlier);
      if (!column || ours.columns.now(earlier)) continue;
      if (!this.#isEdited(theirs, column, earlier)) this.#columns.delete(column.id);
      else
        this.sides.note(
          'column-kept',
          `column "${column.name}" was dropped here but edited elsewhere, so it is kept`,
          { column: column.name },
        );
    }
  }

  async bringColumn(column: Column) {
    const earlier = this.sides.ours.columns.before(column);
    const same = this.#theirsFor(column);
    if (!same && earlier && !this.#isEdited(this.sides.ours, column, earlier)) return;
    const target = same ?? this.#namesake(column);
    if (!target) return this.#add(column, earlier);
    const entryIn = (known: Column) => (schema: Schema) =>
      schema.columns.find(({ id }) => id === known.id)?.declared;
    const versions = { base: same && earlier?.declared, ours: entryIn(column), theirs: entryIn(target) };
    const merged = await this.#mergeFields(versions, IDENTITY, `column "${target.name}"`);
    const _aliases = joinedAliases(target, column);
    this.#columns.set(target.id, { ...merged, ...(_aliases && { _aliases }) });
    this.links.push({ ours: column, base: earlier, id: target.id });
  }

  async definition(): Promise<JsonObject> {
    const top = ({ declared }: Schema) => declared;
    const merged = await this.#mergeFields(
      { base: this.#base?.declared, ours: top, theirs: top },
      ['columns', 'primary_key'],
      'the schema',
    );
    this.#makeNamesUnique();
    const key = this.#primaryKey().map((id) => this.#columns.get(id)?.name ?? id);
    const hadKey = this.#theirs.primaryKey.map(({ name }) => name);
    return {
      ...merged,
      ...(isDeepStrictEqual(key, hadKey) ? {} : { primary_key: key }),
      columns: this.#inOrder(),
    };
  }

  /** Their text with our changes to it, where those apply: the values are put right afterwards. */
  commentedText() {
    const base = this.#base?.text;
    const ours = this.#ours.text;
    const theirs = this.#theirs.text;
    if (base === undefined || base === ours) return theirs;
    if (base === theirs) return ours;
    const patch = structuredPatch('', '', base, ours, '', '', { context: 1 });
    const applied = (text: string, hunk: (typeof patch.hunks)[number]) =>
      applyPatch(text, { ...patch, hunks: [hunk] }) || text;
    const text = patch.hunks
      .filter(({ lines }) => lines.some((line) => /^[-+](.*\s)?#/.test(line)))
      .reduce(applied, theirs);
    const lost = (ours.match(/(?<=^|\s)#.*/gm) ?? []).filter(
      (comment) => !base.includes(comment) && !text.includes(comment),
    );
    for (const comment of lost)
      this.sides.note(
        'schema-overruled',
        `the comment ${JSON.stringify(comment)} found no place in the merged schema`,
        { from: comment },
      );
    return text;
  }

  #theirsFor(column: Column) {
    const { ours, theirs } = this.sides;
    const earlier = ours.columns.before(column);
    return (earlier && theirs.columns.now(earlier)) ?? theirs.columns.withUidOf(column);
  }

  // Both sides added a column of one name and type, which is taken to be one column.
  #namesake({ name, type }: Column) {
    const claimed = this.#ours.columns.map((column) => this.#theirsFor(column));
    return this.#theirs.columns.find(
      (column) =>
        column.name.toLowerCase() === name.toLowerCase() &&
        column.type === type &&
        this.#columns.has(column.id) &&
        !claimed.includes(column),
    );
  }

  #add(column: Column, earlier: Column | undefined) {
    const { name } = column;
    const number = Number(column.id.slice(1));
    const isFree = !this.#columns.has(column.id) && !this.#theirs.columns.some(({ id }) => id === column.id);
    const id = earlier && isFree ? column.id : `c${Math.max(number, this.nextId)}`;
    this.nextId = Math.max(this.nextId, Number(id.slice(1)) + 1);
    this.#columns.set(id, { ...column.declared, id });
    this.links.push({ ours: column, base: earlier, id, isRestored: earlier !== undefined });
    if (earlier)
      this.sides.note(
        'column-kept',
        `column "${name}" was dropped elsewhere but edited here, so it is back`,
        { column: name },
      );
    if (id !== column.id)
      this.sides.note('column-renumbered', `column "${name}" is now ${id}, not ${column.id}`, {
        column: name,
        from: column.id,
        to: id,
      });
  }

  #isEdited({ table, rows }: Side, column: Column, earlier: Column) {
    const settings = ({ declared }: Column) =>
      Object.entries(declared)
        .filter(([key]) => !IDENTITY.includes(key))
        .sort();
    if (!isDeepStrictEqual(settings(column), settings(earlier)) || table.schema.primaryKey.includes(column))
      return true;
    return table.rows.some((row) => wasWritten(row, column, rows.before(row), earlier));
  }

  async #mergeFields(
    versions: { base: JsonObject | undefined } & Record<
      'ours' | 'theirs',
      (schema: Schema) => JsonObject | undefined
    >,
    skipped: string[],
    owner: string,
  ) {
    const base = versions.base ?? {};
    const ours = versions.ours(this.#ours) ?? {};
    const theirs = versions.theirs(this.#theirs) ?? {};
    const merged = { ...theirs };
    for (const key of new Set([...Object.keys(base), ...Object.keys(ours)])) {
      const was = base[key];
      const mine = ours[key];
      const other = theirs[key];
      if (skipped.includes(key) || isDeepStrictEqual(mine, was) || isDeepStrictEqual(mine, other)) continue;
      if (isDeepStrictEqual(other, was)) merged[key] = mine;
      else if (key === 'enum' && Array.isArray(mine) && Array.isArray(other))
        merged[key] = mergeChoices([was].flat(), mine, other);
      else {
        const ourTime = await this.sides.ours.past.schemaTime((schema) => versions.ours(schema)?.[key]);
        const theirTime = await this.sides.theirs.past.schemaTime(
          (schema) => versions.theirs(schema)?.[key],
          ourTime,
        );
        const [to = null, from = null] = ourTime >= theirTime ? [mine, other] : [other, mine];
        merged[key] = to ?? undefined;
        this.sides.note(
          'schema-overruled',
          `the ${key} of ${owner} is ${quoteValue(to)}, which was set later than ${quoteValue(from)}`,
          { from, to },
        );
      }
    }
    return merged;
  }

  // A name that the remote has given out stays with its column.
  #makeNamesUnique() {
    const pushed = (id: string) =>
      this.#theirs.columns.some(
        (column) => column.id === id && column.declared.name === this.#columns.get(id)?.name,
      );
    const nameOf = ({ name = null }: JsonObject) => (typeof name === 'string' ? name : JSON.stringify(name));
    const all = new Set([...this.#columns.values()].map((entry) => nameOf(entry).toLowerCase()));
    const taken = new Set<string>();
    for (const [id, entry] of [...this.#columns].sort(([a], [b]) => Number(pushed(b)) - Number(pushed(a)))) {
      const from = nameOf(entry);
      let to = from;
      for (
        let number = 2;
        taken.has(to.toLowerCase()) || (to !== from && all.has(to.toLowerCase()));
        number++
      )
        to = `${from}_${number}`;
      taken.add(to.toLowerCase());
      if (to === from) continue;
      this.#columns.set(id, { ...entry, name: to });
      this.sides.note('column-renamed', `another column has the name "${from}", so yours is now "${to}"`, {
        column: to,
        from,
        to,
      });
    }
  }

  #idFor = (column: Column | undefined) => this.links.find(({ ours }) => ours === column)?.id ?? '';

  #primaryKey(): string[] {
    const base = (this.#base?.primaryKey ?? []).map(
      (column) =>
        this.sides.theirs.columns.now(column)?.id ?? this.#idFor(this.sides.ours.columns.now(column)),
    );
    const ours = this.#ours.primaryKey.map(this.#idFor);
    const theirs = this.#theirs.primaryKey.map(({ id }) => id);
    if (isDeepStrictEqual(ours, base) || isDeepStrictEqual(ours, theirs)) return theirs;
    if (isDeepStrictEqual(theirs, base)) return ours;
    const from = this.#ours.primaryKey.map(({ name }) => name);
    this.sides.note('schema-overruled', `the remote's primary key stands, in place of ${quoteValue(from)}`, {
      from,
    });
    return theirs;
  }

  /** Their order, unless we moved columns or put a new one among the old. */
  #inOrder() {
    const positions = this.links.map(({ base }) =>
      base ? (this.#base?.columns.findIndex((column) => column === base) ?? 0) : Infinity,
    );
    const isMoved = positions.some((position, at) => position < (positions[at - 1] ?? 0));
    const ids = new Set([...(isMoved ? this.links.map(({ id }) => id) : []), ...this.#columns.keys()]);
    return [...ids].map((id) => this.#columns.get(id) ?? {});
  }
}

function mergeChoices(base: (Json | undefined)[], ours: Json[], theirs: Json[]) {
  const isRemoved = (choice: Json) =>
    base.includes(choice) && !(ours.includes(choice) && theirs.includes(choice));
  return [...new Set([...theirs, ...ours])].filter((choice) => !isRemoved(choice));
}

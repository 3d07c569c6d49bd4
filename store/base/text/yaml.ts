import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from 'yaml';
import type * as z from 'zod';
import { DaybookError, messageOf } from '../errors.js';
import { MAX_ALIASES, MAX_LEVELS } from '../limits.js';
import { withoutCodeFence } from './code-fence.js';

export type YamlPath = readonly PropertyKey[];

// The library limits the uses of each anchor, but searches the document for every alias before it says so.
const ALIASES_WORTH_RESOLVING = 10 * MAX_ALIASES;

/** Undoes what copying from a page and old line endings do to YAML. Lines keep their numbers. */
export const asPlainYaml = (text: string) =>
  withoutCodeFence(text)
    .replace(/\r\n?/g, '\n')
    .replace(/^( *(?:- )?[\w-]+:)\u00A0/gm, '$1 ');

/** A YAML or JSON text that parsed, with the lines that its parts came from. */
export class YamlFile {
  readonly #lines = new LineCounter();
  /** For edits that keep comments and unknown fields. */
  readonly document;
  readonly value: unknown;

  constructor(
    readonly name: string,
    text: string,
  ) {
    // The library's warnings would print pieces of the file.
    const options = {
      lineCounter: this.#lines,
      prettyErrors: false,
      merge: true,
      // The library compares each key with every other, which takes an hour for a large map.
      uniqueKeys: false,
      logLevel: 'error',
    } as const;
    const plain = asPlainYaml(text);
    const commented = name.endsWith('.json') ? plain.replace(/^([ \t]*)\/\//gm, '$1#') : plain;
    this.document = parseDocument(commented, options);
    const [error] = this.document.errors;
    if (error) throw this.#broken(this.#lines.linePos(error.pos[0]).line, error.message);
    const { repeatedKey, aliases } = this.#read(() => survey(this.document));
    if (repeatedKey < Infinity)
      throw this.#broken(this.#lines.linePos(repeatedKey).line, 'Map keys must be unique');
    if (aliases > ALIASES_WORTH_RESOLVING) throw this.#broken(1, 'alias count');
    this.value = this.#read((): unknown => this.document.toJS({ maxAliasCount: MAX_ALIASES + 1 }));
  }

  #read<T>(walk: () => T): T {
    try {
      return walk();
    } catch (cause) {
      throw this.#broken(1, messageOf(cause));
    }
  }

  /** The line of the key at `path`, or of its nearest parent that exists. */
  lineOf(path: YamlPath): number {
    if (path.length === 0) return 1;
    const parent: unknown = this.document.getIn(path.slice(0, -1), true);
    const node: unknown = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === String(path.at(-1)))?.key
      : this.document.getIn(path, true);
    return isNode(node) && node.range
      ? this.#lines.linePos(node.range[0]).line
      : this.lineOf(path.slice(0, -1));
  }

  /** Checks `value`, found at `path`, and throws one error that names the line of each problem. */
  check<Schema extends z.ZodType>(schema: Schema, value = this.value, path: YamlPath = []): z.output<Schema> {
    const result = schema.safeParse(value);
    if (result.success) return result.data;
    const problems = result.error.issues.flatMap(withinUnions).map((issue) => {
      const at = [...path, ...issue.path];
      return `${this.name}:${this.lineOf(at)}: ${at.length ? `${at.join('.')}: ` : ''}${issue.message}`;
    });
    throw new DaybookError('invalid-file', {
      message: problems.join('\n'),
      fix: `Correct ${this.name}, then try again.`,
      data: { file: this.name },
    });
  }

  #broken(line: number, reason: string) {
    const limit = /call stack/.test(reason)
      ? `${MAX_LEVELS} levels`
      : /alias count/.test(reason) && `${MAX_ALIASES} aliases`;
    if (limit) {
      const message = `${this.name}:${line}: It passes the limit of ${limit}.`;
      return new DaybookError('past-limit', {
        message,
        fix: 'Write it more plainly.',
        data: { file: this.name, line },
      });
    }
    return new DaybookError('invalid-yaml', {
      message: `${this.name}:${line}: this is not valid YAML: ${reason}`,
      fix: 'Correct that line. Indent with spaces, and quote text that starts with { or holds ": ".',
      data: { file: this.name, line },
    });
  }
}

/** How many aliases it has, and where in the text a map first has a key for the second time. */
function survey(document: Document) {
  const found = { aliases: 0, repeatedKey: Infinity };
  visit(document, {
    Alias: () => void found.aliases++,
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const key of items.map(({ key }) => key).filter(isScalar)) {
        if (seen.has(key.value)) found.repeatedKey = Math.min(found.repeatedKey, key.range?.[0] ?? 0);
        seen.add(key.value);
      }
    },
  });
  return found;
}

/** A union says only that nothing fitted. The alternative that had the right shape says why. */
function withinUnions(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  const hadRightShape = (issues: z.core.$ZodIssue[]) =>
    !issues.some(({ code, path }) => code === 'invalid_type' && path.length === 0);
  const fitting = issue.code === 'invalid_union' ? issue.errors.filter(hadRightShape) : [];
  if (fitting.length !== 1) return [issue];
  return fitting.flat().flatMap((inner) => withinUnions({ ...inner, path: [...issue.path, ...inner.path] }));
}

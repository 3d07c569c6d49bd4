import { eventField } from './fields.js';
import type { Command, Operand, Pipeline, Statement, Template } from './syntax.js';

/** A place in the context that a template reads, such as `['Event', 'Payload', 'id']`. */
export interface Reference {
  path: string[];
  /** Whether `index` or `default` lets the last key be absent. */
  optional: boolean;
}

/** Where in the context a value comes from; undefined when it is computed. */
type Origin = Reference | undefined;

/** What a template reads from its context, as far as can be told without running it. */
export function referencesOf(template: Template): Reference[] {
  const tracer = new Tracer();
  tracer.statements(template.body, tracer.root);
  return tracer.found;
}

/** No check looks further into the context than this. */
const DEEPEST = 3;

function extend(origin: Origin, names: readonly string[], optional = false): Origin {
  if (!origin || names.length === 0) return origin;
  const path = [...origin.path, ...names].slice(0, DEEPEST);
  return {
    path: path.map((name, at) => (at === 1 && path[0] === 'Event' ? eventField(name) : name)),
    optional,
  };
}

const isFunction = (operand: Operand | undefined, name: string) =>
  operand?.kind === 'function' && operand.name === name;

class Tracer {
  readonly found: Reference[] = [];
  readonly root: Reference = { path: [], optional: false };
  #variables = new Map<string, Origin>([['$', this.root]]);

  statements(body: Statement[], dot: Origin) {
    for (const statement of body) {
      if (typeof statement === 'string' || !('pipeline' in statement) || !statement.pipeline) continue;
      const outer = this.#variables;
      const isBlock = 'body' in statement;
      if (isBlock) this.#variables = new Map(outer);
      const origin = this.#pipeline(statement.pipeline, dot);
      // What `with` or `:=` only names is traced to where it is used, unless it is already a leaf of the context.
      const onlyNames =
        statement.kind === 'with' || (statement.kind === 'print' && statement.pipeline.variables.length);
      if (!onlyNames || statement.pipeline.assigns || (origin?.path.length ?? 0) > 1) this.#use(origin);
      if (!isBlock) continue;
      if (statement.kind === 'range')
        for (const name of statement.pipeline.variables) this.#variables.delete(name);
      this.statements(statement.body, { if: dot, with: origin, range: undefined }[statement.kind]);
      this.statements(statement.otherwise, dot);
      this.#variables = outer;
    }
  }

  #use(origin: Origin, optional = false) {
    if (origin) this.found.push({ path: origin.path, optional: optional || origin.optional });
  }

  #pipeline({ variables, commands }: Pipeline, dot: Origin): Origin {
    let origin: Origin;
    for (const command of commands) {
      this.#use(origin, isFunction(command[0], 'default'));
      origin = this.#command(command, dot);
    }
    for (const name of variables) this.#variables.set(name, origin);
    return origin;
  }

  #command([head, ...operands]: Command, dot: Origin): Origin {
    const [owner, ...keys] = operands;
    const names = keys.flatMap((key) =>
      key.kind === 'constant' && typeof key.value === 'string' ? [key.value] : [],
    );
    if (isFunction(head, 'index') && owner && names.length === keys.length) {
      return extend(this.#operand(owner, dot), names, true);
    }
    for (const operand of operands) this.#use(this.#operand(operand, dot), isFunction(head, 'default'));
    return this.#operand(head, dot);
  }

  #operand(operand: Operand, dot: Origin): Origin {
    if (operand.kind === 'group') return extend(this.#pipeline(operand.pipeline, dot), operand.fields);
    if (operand.kind !== 'variable') return undefined;
    return extend(operand.name === '.' ? dot : this.#variables.get(operand.name), operand.fields);
  }
}

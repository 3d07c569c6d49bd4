import { formatCount, plural } from '../../../base/text/format.js';
import { checkSize, type TemplateFunction } from './arguments.js';
import { ActionError, locate } from './error.js';
import { fieldOf, methodOf } from './fields.js';
import { FUNCTIONS } from './functions.js';
import { printAction } from './print.js';
import type { Action, Command, Control, Operand, Pipeline, Statement, Template } from './syntax.js';
import { GoTime } from './time.js';
import { isList, isMap, isTrue, kindOf, lookUp, sortedEntries, type Value } from './value.js';

// Rendering cannot be interrupted, so a template that loops without end would stall the whole engine.
const MAX_STEPS = 20_000_000;
const BYTES_PER_STEP = 16;
const MAX_DEPTH = 1000;

type Jump = 'break' | 'continue' | undefined;

/** The arguments of a call, still to be evaluated, and the value piped into it. */
interface Arguments {
  operands: Operand[];
  piped?: Value | undefined;
}

const NONE: Arguments = { operands: [] };

export function evaluate(template: Template, data: Value): string {
  const evaluation = new Evaluation(template, data);
  evaluation.run(template.body, data);
  return evaluation.output;
}

class Evaluation {
  output = '';
  #bytes = 0;
  #steps = 0;
  #depth = 0;
  #variables: { name: string; value: Value }[];

  constructor(
    private readonly template: Template,
    data: Value,
  ) {
    this.#variables = [{ name: '$', value: data }];
  }

  run(body: Statement[], dot: Value): Jump {
    for (const statement of body) {
      try {
        const jump = typeof statement === 'string' ? this.#write(statement) : this.#act(statement, dot);
        if (jump) return jump;
      } catch (error) {
        // Text has no place of its own, so the action around it takes the blame.
        if (typeof statement === 'string' && this.#depth > 0) throw error;
        const tooDeep =
          error instanceof RangeError && new ActionError('the data or the template nests too deep');
        throw locate(
          tooDeep || error,
          this.template.source,
          typeof statement === 'string' ? 0 : statement.offset,
        );
      }
    }
  }

  #write(text: string): undefined {
    checkSize((this.#bytes += Buffer.byteLength(text)));
    this.output += text;
  }

  #spend(steps: number) {
    if ((this.#steps += steps) <= MAX_STEPS) return;
    const fix = 'Do that work in a script node.';
    throw new ActionError(`it takes more than the limit of ${formatCount(MAX_STEPS)} steps`, fix);
  }

  #act(action: Action, dot: Value): Jump {
    this.#spend(1);
    switch (action.kind) {
      case 'break':
      case 'continue':
        return action.kind;
      case 'print': {
        const value = this.#pipeline(action.pipeline, dot);
        return action.pipeline.variables.length ? undefined : this.#write(printAction(value));
      }
      case 'template':
        return this.#invoke(action.name, action.pipeline ? this.#pipeline(action.pipeline, dot) : null);
      default:
        return this.#inBlock(() => this.#control(action, dot));
    }
  }

  #inBlock(run: () => Jump) {
    if (++this.#depth > MAX_DEPTH) throw new ActionError(`it nests more than ${MAX_DEPTH} deep`);
    const declared = this.#variables.length;
    const jump = run();
    this.#variables.length = declared;
    this.#depth--;
    return jump;
  }

  #invoke(name: string, dot: Value): undefined {
    const body = this.template.definitions.get(name);
    if (!body) throw new ActionError(`no template is named "${name}"`, `Add {{define "${name}"}}…{{end}}.`);
    const outer = this.#variables;
    this.#variables = [{ name: '$', value: dot }];
    this.#inBlock(() => this.run(body, dot));
    this.#variables = outer;
  }

  #control({ kind, pipeline, body, otherwise }: Control, dot: Value): Jump {
    const value = this.#pipeline(pipeline, dot);
    if (kind !== 'range')
      return isTrue(value) ? this.run(body, kind === 'with' ? value : dot) : this.run(otherwise, dot);

    let isEmpty = true;
    const { variables } = pipeline;
    for (const [key, item] of itemsOf(value, variables.length)) {
      isEmpty = false;
      this.#spend(1);
      variables.forEach((name, at) => (this.#variable(name).value = at < variables.length - 1 ? key : item));
      if (this.#inBlock(() => this.run(body, item)) === 'break') break;
    }
    return isEmpty ? this.run(otherwise, dot) : undefined;
  }

  #variable(name: string) {
    const variable = this.#variables.findLast((candidate) => candidate.name === name);
    if (variable) return variable;
    throw new ActionError(`the variable ${name} is not defined`);
  }

  #pipeline({ variables, assigns, commands }: Pipeline, dot: Value, mayBeAbsent = false): Value {
    let piped: Value | undefined;
    for (const [at, [head, ...operands]] of commands.entries()) {
      if (head.kind === 'constant' && head.value === null) throw new ActionError('nil is only an argument');
      const next = commands[at + 1];
      piped = this.#operand(head, dot, next ? isDefault(next[0]) : mayBeAbsent, { operands, piped });
    }
    const value = piped ?? null;
    for (const name of variables) {
      if (assigns) this.#variable(name).value = value;
      else this.#variables.push({ name, value });
    }
    return value;
  }

  /** With `mayBeAbsent`, a path whose last key is absent gives null. */
  #operand(operand: Operand, dot: Value, mayBeAbsent: boolean, given = NONE): Value {
    if (operand.kind === 'constant') return withoutArguments(operand.value, given);
    const { fields } = operand;
    const takesThem = fields.length === 0;
    let value: Value;
    if (operand.kind === 'function') {
      value = this.#call(operand.name, FUNCTIONS.get(operand.name), dot, takesThem ? given : NONE);
      if (takesThem) return value;
    } else if (operand.kind === 'group')
      value = this.#pipeline(operand.pipeline, dot, mayBeAbsent && takesThem);
    else value = operand.name === '.' ? dot : this.#variable(operand.name).value;

    for (const [at, name] of fields.entries()) {
      const isLast = at === fields.length - 1;
      if (value instanceof GoTime) {
        value = this.#call(`.${name}`, methodOf(value, name), dot, isLast ? given : NONE);
        if (isLast) return value;
      } else if (isLast && mayBeAbsent && isMap(value)) value = lookUp(value, name) ?? null;
      else value = fieldOf(value, name, fields[at - 1]);
    }
    return withoutArguments(value, given);
  }

  #call(name: string, called: TemplateFunction | undefined, dot: Value, { operands, piped }: Arguments) {
    if (!called) throw new ActionError(`there is no function "${name}"`);
    checkArity(name, called, operands.length + Number(piped !== undefined));
    const values: Value[] = [];
    for (const operand of operands) {
      const value = this.#operand(operand, dot, name === 'default');
      if (called.stopsAt?.(value)) return value;
      values.push(value);
    }
    if (piped !== undefined) values.push(piped);
    const result = called.call(values);
    if (typeof result === 'string') checkSize(result.length);
    this.#spend(1 + (typeof result === 'string' ? result.length / BYTES_PER_STEP : 0));
    return result;
  }
}

const isDefault = (head: Command[0]) => head.kind === 'function' && head.name === 'default';

function withoutArguments(value: Value, { operands, piped }: Arguments) {
  if (operands.length === 0 && piped === undefined) return value;
  const fix = 'The function comes first, and then its arguments: {{eq .a 1}}.';
  throw new ActionError(`${kindOf(value)} is no function, so it takes no arguments`, fix);
}

function checkArity(name: string, { takes: [fewest, most] }: TemplateFunction, count: number) {
  if (count >= fewest && count <= most) return;
  const bound = fewest === most ? '' : count < fewest ? 'at least ' : 'at most ';
  throw new ActionError(
    `${name} takes ${bound}${plural(count < fewest ? fewest : most, 'argument')}, not ${count}`,
  );
}

function* itemsOf(value: Value, variables: number): Iterable<[Value, Value]> {
  if (isList(value)) for (const [at, item] of value.entries()) yield [BigInt(at), item];
  else if (isMap(value)) yield* sortedEntries(value);
  else if (typeof value === 'bigint' && variables < 2) for (let at = 0n; at < value; at++) yield [at, at];
  else if (value !== null) {
    throw new ActionError(`range cannot go over ${kindOf(value)}`, 'For JSON text, use (fromJson …) first.');
  }
}

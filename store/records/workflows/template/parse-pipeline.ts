import { didYouMean } from '../../../base/text/suggest.js';
import { ActionError } from './error.js';
import { FUNCTIONS } from './functions.js';
import type { Token } from './lexer.js';
import { readCharacter, readNumber, readString } from './literals.js';
import { type Command, MAX_NESTING, type Operand, type Pipeline } from './syntax.js';

const CONSTANTS = new Map(Object.entries({ true: true, false: false, nil: null }));

/** The variables in scope while parsing. */
export class Scope {
  readonly #blocks = [new Set(['$'])];

  declare = (name: string) => this.#blocks.at(-1)?.add(name);

  require(name: string) {
    if (this.#blocks.some((block) => block.has(name))) return;
    const fix = `Declare it with {{${name} := …}}. A variable lasts until the {{end}} of its block.`;
    throw new ActionError(`the variable ${name} is not defined`, fix);
  }

  inBlock<T>(parse: () => T) {
    this.#blocks.push(new Set());
    const result = parse();
    this.#blocks.pop();
    return result;
  }
}

/** Parses the tokens that are left of an action. Only `range` may declare two variables. */
export function parsePipeline(tokens: readonly Token[], scope: Scope, mostVariables = 1): Pipeline {
  const parser = new PipelineParser(tokens, scope);
  const pipeline = parser.pipeline(mostVariables, 0);
  if (parser.peek()) throw new ActionError('a ) closes nothing');
  return pipeline;
}

class PipelineParser {
  #at = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly scope: Scope,
  ) {}

  peek = (ahead = 0) => this.tokens[this.#at + ahead];

  pipeline(mostVariables: number, depth: number): Pipeline {
    if (depth > MAX_NESTING) throw new ActionError(`parentheses nest more than ${MAX_NESTING} deep`);
    const { variables, assigns } = this.#declarations(mostVariables);
    const commands: Command[] = [];
    while (this.peek() && this.peek()?.text !== ')') {
      const command = this.#command(depth);
      const [head] = command;
      const isDot = head.kind === 'variable' && head.name === '.' && head.fields.length === 0;
      if (commands.length && (head.kind === 'constant' || isDot)) {
        throw new ActionError('only a function can follow |');
      }
      commands.push(command);
    }
    if (commands.length === 0) throw new ActionError('a value is missing');
    for (const name of variables) {
      if (assigns) this.scope.require(name);
      else this.scope.declare(name);
    }
    return { variables, assigns, commands };
  }

  #declarations(most: number) {
    for (let count = 1; count <= most && this.peek(2 * count - 2)?.kind === 'variable'; count++) {
      const mark = this.peek(2 * count - 1)?.text;
      if (mark === ':=' || mark === '=') {
        const tokens = this.tokens.slice(this.#at, (this.#at += 2 * count));
        const variables = tokens.filter(({ kind }) => kind === 'variable').map(({ text }) => text);
        return { variables, assigns: mark === '=' };
      }
      if (mark !== ',') break;
    }
    return { variables: [], assigns: false };
  }

  #command(depth: number): Command {
    const command: Command = [this.#operand(depth)];
    for (let next = this.peek(); next && next.text !== ')'; next = this.peek()) {
      if (next.text === '|') {
        this.#at++;
        break;
      }
      if (!next.spaced) {
        throw new ActionError(
          `${next.text} cannot stand here`,
          'Separate arguments with spaces: {{eq .a 1}}.',
        );
      }
      command.push(this.#operand(depth));
    }
    return command;
  }

  #operand(depth: number): Operand {
    const token = this.tokens[this.#at++];
    const operand = this.#term(token, depth);
    for (let next = this.peek(); next?.kind === 'field' && !next.spaced; next = this.peek()) {
      if (operand.kind === 'constant' || token?.text === '.' || next.text === '.') {
        throw new ActionError(`${next.text} cannot stand here`);
      }
      operand.fields.push(next.text.slice(1));
      this.#at++;
    }
    return operand;
  }

  #term(token: Token | undefined, depth: number): Operand {
    const text = token?.text ?? '';
    switch (token?.kind) {
      case 'string':
        return { kind: 'constant', value: readString(text) };
      case 'char':
        return { kind: 'constant', value: readCharacter(text) };
      case 'number':
        return { kind: 'constant', value: readNumber(text) };
      case 'field':
        return { kind: 'variable', name: '.', fields: text === '.' ? [] : [text.slice(1)] };
      case 'variable':
        this.scope.require(text);
        return { kind: 'variable', name: text, fields: [] };
      case 'word':
        return wordOperand(text);
    }
    if (text !== '(') throw new ActionError(`${text} cannot stand here`);
    const pipeline = this.pipeline(1, depth + 1);
    if (!this.tokens[this.#at++]) throw new ActionError('a ( is not closed', 'Add the ).');
    return { kind: 'group', pipeline, fields: [] };
  }
}

function wordOperand(name: string): Operand {
  const value = CONSTANTS.get(name);
  if (value !== undefined) return { kind: 'constant', value };
  if (FUNCTIONS.has(name)) return { kind: 'function', name, fields: [] };
  const names = [...FUNCTIONS.keys()];
  const root = ['Event', 'Node', 'Env', 'Secret', 'Workflow', 'Run'].find(
    (field) => field.toLowerCase() === name.toLowerCase(),
  );
  throw new ActionError(
    `there is no function "${name}"`,
    root
      ? `Data starts with a dot: {{.${root}.…}}.`
      : `${didYouMean(name, names)}There are ${names.join(', ')}.`,
  );
}

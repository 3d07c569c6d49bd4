import { ActionError, locate } from './error.js';
import { lex, type Piece, type Token } from './lexer.js';
import { readString } from './literals.js';
import { parsePipeline, Scope } from './parse-pipeline.js';
import { type Action, type Control, MAX_NESTING, type Statement, type Template } from './syntax.js';

/** What encloses the statements being parsed. */
interface Place {
  scope: Scope;
  depth: number;
  inRange: boolean;
}

/** The `else` or `end` at which a list of statements stopped. */
interface Stop {
  word: string;
  rest: Token[];
  offset: number;
}

const isBlank = (body: Statement[]) => body.every((part) => typeof part === 'string' && !part.trim());

/** Throws a TemplateError for bad syntax, an unknown function or an undefined variable. */
export const parseTemplate = (source: string): Template => new Parser(source).parse();

class Parser {
  readonly #pieces: Iterator<Piece, undefined>;
  readonly #definitions = new Map<string, Statement[]>();

  constructor(private readonly source: string) {
    this.#pieces = lex(source).values();
  }

  parse(): Template {
    const { body, stop } = this.#statements({ scope: new Scope(), depth: 0, inRange: false });
    if (stop) throw this.#stray(stop);
    return { source: this.source, body, definitions: this.#definitions };
  }

  #statements(place: Place): { body: Statement[]; stop?: Stop } {
    if (place.depth > MAX_NESTING) throw new ActionError(`actions nest more than ${MAX_NESTING} deep`);
    const body: Statement[] = [];
    for (let piece; (piece = this.#pieces.next().value) !== undefined;) {
      if (typeof piece === 'string') {
        body.push(piece);
        continue;
      }
      const { offset, tokens } = piece;
      const word = tokens[0]?.text;
      if (word === 'else' || word === 'end') return { body, stop: { word, rest: tokens.slice(1), offset } };
      const statement = this.#statement(tokens, offset, place);
      if (statement) body.push(statement);
    }
    return { body };
  }

  #statement(tokens: Token[], offset: number, place: Place): Statement | undefined {
    try {
      const action = this.#action(tokens, place);
      return action && { ...action, offset };
    } catch (error) {
      throw locate(error, this.source, offset);
    }
  }

  #action(tokens: Token[], place: Place): Action | undefined {
    const word = tokens[0]?.text;
    const rest = tokens.slice(1);
    switch (word) {
      case 'if':
      case 'with':
      case 'range':
        return place.scope.inBlock(() => this.#control(word, rest, { ...place, depth: place.depth + 1 }));
      case 'break':
      case 'continue':
        if (!place.inRange || rest.length) throw new ActionError(`${word} stands alone, inside a range`);
        return { kind: word };
      case 'define':
        if (place.depth > 0 || rest.length > 1)
          throw new ActionError('define takes a name, at the top level');
        return void this.#define(nameIn(rest), place);
      case 'block':
      case 'template': {
        const name = nameIn(rest);
        const pipeline =
          rest.length > 1 || word === 'block' ? parsePipeline(rest.slice(1), place.scope) : undefined;
        if (word === 'block') this.#define(name, place);
        return { kind: 'template', name, pipeline };
      }
      default:
        return { kind: 'print', pipeline: parsePipeline(tokens, place.scope) };
    }
  }

  #control(kind: Control['kind'], tokens: Token[], place: Place): Control {
    const pipeline = parsePipeline(tokens, place.scope, kind === 'range' ? 2 : 1);
    const inside = { ...place, inRange: place.inRange || kind === 'range' };
    const { body, stop } = place.scope.inBlock(() => this.#statements(inside));
    if (stop?.word === 'else' && stop.rest.length === 0) {
      return { kind, pipeline, body, otherwise: this.#untilEnd(place) };
    }
    if (stop?.word === 'else' && stop.rest[0]?.text === kind && kind !== 'range') {
      // The chained action shares this one's {{end}}.
      const chained = this.#statement(stop.rest, stop.offset, place);
      return { kind, pipeline, body, otherwise: chained ? [chained] : [] };
    }
    this.#requireEnd(stop);
    return { kind, pipeline, body, otherwise: [] };
  }

  #define(name: string, { depth }: Place) {
    const body = this.#untilEnd({ scope: new Scope(), depth: depth + 1, inRange: false });
    const earlier = this.#definitions.get(name);
    if (!earlier || isBlank(earlier)) this.#definitions.set(name, body);
    else if (!isBlank(body)) throw new ActionError(`the template "${name}" is defined twice`, 'Rename one.');
  }

  #untilEnd(place: Place) {
    const { body, stop } = this.#statements(place);
    this.#requireEnd(stop);
    return body;
  }

  #requireEnd(stop: Stop | undefined) {
    if (!stop) throw new ActionError('its {{end}} is missing', 'Add {{end}}.');
    if (stop.word !== 'end' || stop.rest.length) throw this.#stray(stop);
  }

  #stray({ offset }: Stop) {
    const fix = 'An if, with or range takes at most one {{else}}, and then one {{end}}.';
    return locate(new ActionError('it does not belong here', fix), this.source, offset);
  }
}

function nameIn([name]: Token[]) {
  if (name?.kind === 'string') return readString(name.text);
  throw new ActionError("the template's name must follow, in double quotes");
}

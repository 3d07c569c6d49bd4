import type { Value } from './value.js';

/** `.` is the variable named "."; `.a.b` is that with two fields. */
export type Operand =
  | { kind: 'constant'; value: Value }
  | { kind: 'variable'; name: string; fields: string[] }
  | { kind: 'function'; name: string; fields: string[] }
  | { kind: 'group'; pipeline: Pipeline; fields: string[] };

/** What to call or look up, then its arguments. */
export type Command = [Operand, ...Operand[]];

export interface Pipeline {
  /** The variables before `:=` or `=`. */
  variables: string[];
  assigns: boolean;
  commands: Command[];
}

export interface Control {
  kind: 'if' | 'with' | 'range';
  pipeline: Pipeline;
  body: Statement[];
  otherwise: Statement[];
}

export type Action =
  | Control
  | { kind: 'print'; pipeline: Pipeline }
  | { kind: 'template'; name: string; pipeline: Pipeline | undefined }
  | { kind: 'break' | 'continue' };

/** Text, or an action with the offset of its opening braces. */
export type Statement = string | (Action & { offset: number });

export interface Template {
  source: string;
  body: Statement[];
  /** What `define` and `block` named. */
  definitions: ReadonlyMap<string, Statement[]>;
}

/** How deep actions and parentheses may nest, which keeps the parser within the stack. */
export const MAX_NESTING = 400;

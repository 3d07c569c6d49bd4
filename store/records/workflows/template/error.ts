import { DaybookError } from '../../../base/errors.js';
import { clip, oneLine } from '../../../base/text/clip.js';

/** A template that does not parse, or that failed on its data. */
export class TemplateError extends DaybookError {
  /** The template's own line, counting from 1. */
  readonly line: number;

  /** `offset` is where the action at fault opens. */
  constructor(source: string, offset: number, reason: string, fix: string) {
    const line = source.slice(0, offset).split('\n').length;
    const action = /^[^]*?\}\}|.*/.exec(source.slice(offset, offset + 200))?.[0] ?? '';
    const where = `${clip(oneLine(action), 80)}${source.trimEnd().includes('\n') ? ` on line ${line}` : ''}`;
    super('template', { message: `In ${where}: ${reason}.`, fix });
    this.line = line;
  }
}

/** What is wrong inside an action. The parser or the evaluator adds which action it is. */
export class ActionError extends Error {
  constructor(
    reason: string,
    readonly fix = 'Correct the template. `daybook workflow render` tries one out.',
  ) {
    super(reason);
  }
}

export const locate = (error: unknown, source: string, offset: number) =>
  error instanceof ActionError ? new TemplateError(source, offset, error.message, error.fix) : error;

import { type Command, InvalidArgumentError, Option } from '@commander-js/extra-typings';
import { DEFAULT_PAGE_SIZE } from '../store/base/limits.js';
import type { Env } from './env.js';
import { paint } from './terminal.js';

/** Gives a command its description, arguments, options and action. */
export type CommandDefinition = (command: Command, env: Env) => unknown;

export const defineCommand = (definition: CommandDefinition) => definition;

export const limitOption = () =>
  new Option('--limit <n>', `how many to list (default: ${DEFAULT_PAGE_SIZE})`).argParser(Number);

export const cursorOption = () => new Option('--cursor <cursor>', 'continue an earlier list');

/** The line under a list that has another page. */
export const moreHint = (cursor: string | null) =>
  cursor ? `\n${paint('dim', `There are more. Continue with --cursor ${cursor}`)}` : '';

/** The parser of an option that may be repeated. */
export const collect = (value: string, earlier: string[] = []) => [...earlier, value];

export const linesOption = () =>
  new Option('-n, --lines <n>', 'only the last so many lines').argParser((given) => {
    if (/^[1-9]\d*$/.test(given)) return Number(given);
    throw new InvalidArgumentError('It is a whole number from 1.');
  });

/** What follows `--`, if that was given. The parser does not say where it stood. */
export const wordsAfterDashes = () =>
  process.argv.includes('--') ? process.argv.slice(process.argv.indexOf('--') + 1) : undefined;

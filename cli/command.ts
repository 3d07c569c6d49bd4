import { type Command, Option } from '@commander-js/extra-typings';
import { DEFAULT_PAGE_SIZE } from '../store/limits.js';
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

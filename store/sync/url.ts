import { resolve } from 'node:path';
import { usageError } from '../base/errors.js';

/** Text without the passwords and tokens of the URLs in it. An ssh user name is no secret. */
export const withoutCredentials = (text: string) =>
  text
    // People paste passwords that hold a slash, although git cannot use them.
    .replace(/\b(https?:\/\/)[^\s/:@[]*:(?!\d+\/)\S*@/gi, '$1')
    .replace(/\b(?!ssh:)([a-z][a-z\d.-]*:\/\/)[^\s/]*@/gi, '$1')
    .replace(/\b(ssh:\/\/[^\s/:@]*):[^\s/]*@/gi, '$1@')
    .replace(/\b(https?:\/\/[^\s?'"]*)\?[^\s'"]*/gi, '$1');

/** An address as a person typed it, made safe to give to git from any folder. */
export function parseAddress(typed: string, cwd: string) {
  const address = typed.trim();
  if (address === '' || /^-|^\w+:\/\/-|\p{Cc}/u.test(address)) {
    throw usageError(
      `${JSON.stringify(withoutCredentials(address))} is not the address of a git repository.`,
      'Give a URL, such as git@example.com:team/ledger.git, or the path of a bare ledger.',
    );
  }
  // As git has it, a colon before any slash makes it a URL.
  return /^[^/\\]{2,}:/.test(address) ? address : resolve(cwd, address);
}

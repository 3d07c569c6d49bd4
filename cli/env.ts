import fs from 'node:fs';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { buffer } from 'node:stream/consumers';
import { codeOf, DaybookError, messageOf, usageError } from '../store/base/errors.js';
import type { Ledger } from '../store/ledger/ledger.js';
import { locateLedger, openLedger } from '../store/ledger/open.js';
import { atTerminal, paint, write } from './terminal.js';

/** A command's surroundings: the options that every command takes, the ledger and the streams. */
export class Env {
  readonly cwd = process.cwd();
  json = false;
  yes = false;
  namedLedger: string | undefined;
  #ledger: Promise<Ledger> | undefined;

  get ledgerDir() {
    return locateLedger(this.namedLedger, this.cwd);
  }

  ledger() {
    return (this.#ledger ??= openLedger(this.ledgerDir));
  }

  /** The command's result: one JSON document, or `describe`'s text for a person. */
  print<T>(result: T, describe: (result: T) => string) {
    if (this.json) return void process.stdout.write(`${JSON.stringify(result)}\n`);
    const text = describe(result);
    if (text) write(process.stdout, `${text}\n`);
  }

  /** Says something on stderr, where it cannot disturb the result. */
  tell(message: string) {
    write(process.stderr, `${message}\n`);
  }

  warn(message: string) {
    this.tell(`${paint('yellow', 'Warning:')} ${message}`);
  }

  /** Ends with exit code 1 although a result was printed. */
  fail() {
    process.exitCode = 1;
  }

  /** Shows what is about to be lost, and throws unless the user agrees. */
  async confirm(preview: string) {
    if (this.yes) return;
    if (!atTerminal()) {
      throw usageError(`${preview}\nThere is no terminal to ask on.`, 'Add --yes to go ahead.');
    }
    if (await this.ask(preview)) return;
    throw new DaybookError('declined', { message: 'Nothing was changed.', fix: 'Answer "y" to go ahead.' });
  }

  /** Whether the person at the terminal agrees. */
  async ask(preview: string) {
    this.tell(preview);
    const terminal = createInterface(process.stdin, process.stderr);
    const answer = await terminal.question('Go ahead? [y/N] ').catch(() => '');
    terminal.close();
    return /^y(es)?$/i.test(answer.trim());
  }

  /** The bytes of a file that the user named; `-` is standard input. */
  async readInput(file: string): Promise<Buffer> {
    try {
      return file === '-' ? await buffer(process.stdin) : await fs.promises.readFile(resolve(this.cwd, file));
    } catch (cause) {
      const reasons: Record<string, string> = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' };
      throw new DaybookError('unreadable-file', {
        message: `Cannot read ${file}: ${reasons[codeOf(cause) ?? ''] ?? messageOf(cause)}.`,
        fix: 'Check the path, or pass - to read standard input.',
        cause,
      });
    }
  }
}

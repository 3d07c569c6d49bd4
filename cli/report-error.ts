import { CommanderError } from '@commander-js/extra-typings';
import { asDiskFull, codeOf, DaybookError, messageOf, usageError } from '../store/base/errors.js';
import { paint, write } from './terminal.js';

/** Prints an error as the user asked for results, and returns the exit code. */
export function reportError(thrown: unknown, json: boolean): number {
  if (thrown instanceof CommanderError && thrown.exitCode === 0) return 0;
  const error = explain(thrown);
  if (json) process.stdout.write(`${JSON.stringify({ error })}\n`);
  else if (codeOf(thrown) !== 'commander.help') {
    write(process.stderr, `${paint('red', 'Error:')} ${error.message}\n${error.fix}\n`);
  }
  if (process.env.DAYBOOK_DEBUG) console.error(thrown);
  return error.code === 'usage' ? 2 : 1;
}

export function explain(error: unknown): DaybookError {
  if (error instanceof DaybookError) return error;
  const code = codeOf(error) ?? '';
  const message = messageOf(error);
  if (error instanceof CommanderError) {
    const reason = code === 'commander.help' ? 'A command is missing.' : message.replace(/^error: /, '');
    return usageError(reason, 'Add --help to see what the command takes.');
  }
  const fullDisk = asDiskFull(error);
  if (fullDisk) return fullDisk;
  if (/^(EACCES|EPERM|EROFS|SQLITE_READONLY)$/.test(code)) {
    return new DaybookError('not-allowed', {
      message,
      fix: 'Check who owns that path and who may write to it.',
    });
  }
  if (error instanceof Error && 'syscall' in error) {
    return new DaybookError('system-error', { message, fix: 'Check that path or address, then try again.' });
  }
  return new DaybookError('unexpected', {
    message,
    fix: 'This looks like a fault in Daybook. Run it again with DAYBOOK_DEBUG=1 for the details, and report it.',
  });
}

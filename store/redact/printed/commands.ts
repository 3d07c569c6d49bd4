import { credentialsIn } from './output.js';
import { isCredential, ShellReader } from './shell.js';

/** A command that shows a credential. */
export interface Printer {
  command: string;
  isOnlyCredentials: boolean;
}

/** Undefined for a command that shows none. `shell` has read the earlier commands of the same session. */
export function printerOf(command: string, shell = new ShellReader()): Printer | undefined {
  const shown = shell.read(command);
  if (!shown.some(isCredential)) return undefined;
  return { command, isOnlyCredentials: shown.every((each) => each === 'value') };
}

/** A command that failed mostly printed an error, but may have got as far as the credential. */
export const printedBy = ({ command, isOnlyCredentials }: Printer, text: string, hasFailed = false) =>
  credentialsIn({ command, text, isOnlyCredentials: isOnlyCredentials && !hasFailed });

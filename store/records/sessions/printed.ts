// Finds the credentials that a session's commands printed.
import { type Printer, printedBy, printerOf } from '../../redact/printed/commands.js';
import { ShellReader } from '../../redact/printed/shell.js';
import { commandOf } from '../../transcripts/entries/tool-entry.js';
import type { Entry, TranscriptSink } from '../../transcripts/types.js';
import { objectOf, stringOf } from '../../transcripts/values.js';
import type { Copy } from './draft.js';
import { interpreterFor, sinkOf, type StreamKind } from './streams.js';

const BACKGROUND_ID = /(?:background with ID:|running with session ID) ([\w-]+)/;

/** Tools of MCP servers run commands too, and a shell that is already open is typed into. */
function commandIn({ command, tool_input }: Entry) {
  const input = objectOf(tool_input);
  return command ?? commandOf(input.command ?? input.cmd) ?? stringOf(input.chars);
}

export class PrintedCredentials {
  readonly values = new Set<string>();
  /** Whether some command shows a credential, even if its output is hidden already. */
  hasPrinter = false;
  readonly #shell = new ShellReader();
  /** By the id under which a later call fetches their output. */
  readonly #running = new Map<string, Printer>();
  /** A person's own shell command is followed by its output. */
  #typed: Printer | undefined;

  /** Passes everything on to `sink`. */
  watching = (sink: TranscriptSink): TranscriptSink => ({
    ...sink,
    entry: (entry) => {
      if (entry.kind === 'command') this.#takeTyped(entry.content);
      else if (entry.tool_output) this.#takeCall(entry, entry.tool_output);
      else if (entry.is_error !== undefined) this.#printerOf(commandIn(entry));
      sink.entry(entry);
    },
    unshownOutput: (command, output) => this.#take(this.#printerOf(command), output),
  });

  #takeTyped(content: string) {
    if (!content.startsWith('!')) this.#take(this.#typed, content);
    this.#typed = content.startsWith('!') ? this.#printerOf(content.slice(1)) : undefined;
  }

  #takeCall(entry: Entry, output: string) {
    const printer = this.#printerOf(commandIn(entry)) ?? this.#fetchedBy(entry);
    const id = printer && BACKGROUND_ID.exec(output)?.[1];
    if (id) this.#running.set(id, { ...printer, isOnlyCredentials: false });
    else this.#take(printer, output, entry.is_error);
  }

  #fetchedBy({ tool_input }: Entry) {
    if (this.#running.size === 0) return undefined;
    const words = JSON.stringify(tool_input ?? '').split(/[^\w-]+/);
    return words.map((word) => this.#running.get(word)).find(Boolean);
  }

  #printerOf(command: string | undefined) {
    const printer = command ? printerOf(command, this.#shell) : undefined;
    this.hasPrinter ||= printer !== undefined;
    return printer;
  }

  #take(printer: Printer | undefined, output: string, hasFailed?: boolean) {
    for (const value of printer ? printedBy(printer, output, hasFailed) : []) this.values.add(value);
  }
}

/** Reads the records as they come, since a value that a rule hides in one place may be repeated in another. */
export async function printedIn(sessionId: string, streams: { stream: StreamKind; copies: Copy[] }[]) {
  const printed = new PrintedCredentials();
  for (const { stream, copies } of streams) {
    for (const copy of copies) {
      const interpreter = interpreterFor(stream, sessionId, printed.watching(sinkOf({})));
      for await (const batch of copy()) for (const { value } of batch) interpreter.take(value);
      interpreter.end();
    }
  }
  return [...printed.values];
}

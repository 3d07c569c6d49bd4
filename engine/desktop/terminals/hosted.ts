import type { Socket } from 'node:net';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type IPty, spawn } from '@lydell/node-pty';
import { MB } from '../../../store/base/limits.js';
import { keepLastOutput } from './last-output.js';
import {
  type Message,
  messagesOf,
  send,
  type Size,
  sizeSchema,
  TAG,
  type TerminalInfo,
  type TerminalSpec,
} from './protocol.js';
import { Screen } from './screen.js';
import { sessionNotesOf } from './sockets.js';

const MOST_UNDRAWN = 1 * MB;
const MOST_UNSENT = 4 * MB;
const GRACE_MS = 3000;
/** An agent takes Enter for part of a paste when it comes with the text. */
const BEFORE_ENTER_MS = 150;

interface Viewer {
  size: Size;
  /** It reads too slowly, so it misses output and then gets the screen afresh. */
  isBehind: boolean;
}

/** A program on a pseudo-terminal, and the clients that talk to it. */
export class HostedTerminal {
  readonly ended: Promise<void>;
  readonly #pty: IPty;
  readonly #screen: Screen;
  readonly #viewers = new Map<Socket, Viewer>();
  readonly #createdAt = new Date().toISOString();
  #end: { at: string; code: number } | undefined;
  #undrawn = 0;
  #typing = Promise.resolve();

  constructor(
    private readonly spec: TerminalSpec,
    private readonly socket: string,
    private readonly onKilled: () => void,
  ) {
    const [program = '', ...args] = spec.command;
    const env = { ...process.env, DAYBOOK_TERMINAL: spec.id, DAYBOOK_SESSION_NOTES: sessionNotesOf(socket) };
    this.#pty = spawn(program, args, { ...spec.size, cwd: spec.cwd, env, name: 'xterm-256color' });
    // While a client is attached, its terminal answers the program's queries. Otherwise the daemon does.
    this.#screen = new Screen(spec.size, (answer) => this.#viewers.size || this.#type(answer));
    this.#pty.onData((data) => this.#draw(data));
    keepLastOutput(this.#pty, (data) => this.#draw(data));
    this.ended = new Promise((resolve) =>
      this.#pty.onExit(({ exitCode, signal }) =>
        this.#screen.write('', () => resolve(this.#finish(signal ? 128 + signal : exitCode))),
      ),
    );
  }

  get info(): TerminalInfo {
    return {
      ...this.spec,
      size: this.#screen.size,
      pid: this.#pty.pid,
      daemon_pid: process.pid,
      socket: this.socket,
      clients: this.#viewers.size,
      program: basename(this.#end ? (this.spec.command[0] ?? '') : this.#pty.process),
      created_at: this.#createdAt,
      ended_at: this.#end?.at ?? null,
      exit_code: this.#end?.code ?? null,
    };
  }

  /** A client that breaks the protocol loses its connection, and nothing else happens. */
  async serve(client: Socket) {
    client.on('error', () => undefined).on('drain', () => this.#catchUp(client));
    try {
      for await (const message of messagesOf(client)) await this.#take(client, message);
    } catch {
      client.destroy();
    }
    this.#viewers.delete(client);
  }

  async kill() {
    for (const signal of ['SIGHUP', 'SIGKILL'] as const) {
      if (this.#end) return;
      try {
        process.kill(-this.#pty.pid, signal);
      } catch {
        this.#pty.kill(signal);
      }
      await Promise.race([this.ended, sleep(GRACE_MS)]);
    }
  }

  async #take(client: Socket, { tag, payload }: Message) {
    const viewer = this.#viewers.get(client);
    const size = () => sizeSchema.parse(JSON.parse(payload.toString()));
    switch (tag) {
      case TAG.init:
        return this.#admit(client, size());
      case TAG.resize:
        return viewer && this.#resize((viewer.size = size()));
      case TAG.input:
        if (viewer) this.#resize(viewer.size);
        return this.#type(payload);
      case TAG.detach:
        return this.#dismiss(client, TAG.detach);
      case TAG.detachAll:
        for (const each of this.#viewers.keys()) this.#dismiss(each, TAG.detach);
        break;
      case TAG.info:
        send(client, tag, JSON.stringify(this.info));
        break;
      case TAG.history:
        send(client, tag, this.#screen.text());
        break;
      case TAG.run:
        await (this.#typing = this.#typing.then(() => this.#enter(payload.toString())));
        break;
      case TAG.rename:
        this.spec.name = payload.toString();
        break;
      case TAG.kill:
        await this.kill();
        this.onKilled();
    }
    send(client, TAG.ack);
  }

  async #enter(text: string) {
    this.#type(this.#screen.asTyped(text));
    await sleep(BEFORE_ENTER_MS);
    this.#type('\r');
  }

  #type(data: string | Buffer) {
    // The typings say text, but bytes pass too, and a character may be split between two messages.
    if (!this.#end) this.#pty.write(data as string);
  }

  #resize(size: Size) {
    const { cols, rows } = this.#screen.size;
    if (size.cols === cols && size.rows === rows) return;
    this.#screen.resize(size);
    if (!this.#end) this.#pty.resize(size.cols, size.rows);
  }

  #admit(client: Socket, size: Size) {
    this.#resize(size);
    this.#viewers.set(client, { size, isBehind: false });
    send(client, TAG.output, this.#screen.snapshot());
    if (this.#end) this.#dismiss(client, TAG.exit, String(this.#end.code));
  }

  #draw(data: string) {
    if ((this.#undrawn += data.length) > MOST_UNDRAWN) this.#pty.pause();
    this.#screen.write(data, () => {
      if ((this.#undrawn -= data.length) < MOST_UNDRAWN / 2) this.#pty.resume();
      for (const [client, viewer] of this.#viewers)
        if (!(viewer.isBehind ||= client.writableLength > MOST_UNSENT)) send(client, TAG.output, data);
    });
  }

  #catchUp(client: Socket) {
    const viewer = this.#viewers.get(client);
    if (!viewer?.isBehind) return;
    viewer.isBehind = false;
    send(client, TAG.output, this.#screen.snapshot());
  }

  #dismiss(client: Socket, tag: number, content?: string) {
    this.#catchUp(client);
    this.#viewers.delete(client);
    send(client, tag, content);
    client.end();
  }

  #finish(code: number) {
    this.#end = { at: new Date().toISOString(), code };
    for (const client of this.#viewers.keys()) this.#dismiss(client, TAG.exit, String(code));
  }
}

import type { Socket } from 'node:net';
import { gitFailed, startGit } from './run.js';

export interface GitObject {
  id: string;
  type: string;
  content: Buffer;
}

/** All that reading a ledger needs of git. */
export interface ObjectReader {
  /** `name` is an object id or a ref. */
  read(name: string): Promise<GitObject | undefined>;
  close(): void;
}

interface Request {
  resolve(object: GitObject | undefined): void;
  reject(error: unknown): void;
}

const ARGS = ['cat-file', '--batch'];

/** Reads through one long-lived `git cat-file`, which never keeps Node running while it is idle. */
export class CatFile implements ObjectReader {
  #git: ReturnType<typeof startGit> | undefined;
  #waiting: (Request | undefined)[] = [];
  #answered = 0;
  #header = '';
  #body: (GitObject & { filled: number }) | undefined;

  constructor(private readonly cwd: string) {}

  read(name: string) {
    if (/[\r\n]/.test(name)) return Promise.resolve(undefined);
    return new Promise<GitObject | undefined>((resolve, reject) => {
      this.#git ??= this.#start();
      if (this.#waiting.push({ resolve, reject }) === 1) this.#keepAlive('ref');
      const { stdin } = this.#git.child;
      // Each write wakes git, so the requests of one turn go together.
      stdin.cork();
      stdin.write(`${name}\n`);
      process.nextTick(() => stdin.uncork());
    });
  }

  close() {
    this.#git?.child.stdin.end();
  }

  #start() {
    const started = startGit(this.cwd, ARGS);
    started.child.stdout.on('data', (chunk: Buffer) => this.#receive(chunk));
    started.ended.then(
      ({ stderr }) => this.#fail(gitFailed(ARGS, stderr)),
      (error) => this.#fail(error),
    );
    return started;
  }

  #fail(error: unknown) {
    for (const request of this.#waiting) request?.reject(error);
    this.#git = undefined;
    this.#body = undefined;
    this.#header = '';
    this.#waiting = [];
    this.#answered = 0;
  }

  #keepAlive(action: 'ref' | 'unref') {
    const child = this.#git?.child;
    if (child?.pid === undefined) return;
    for (const handle of [child, child.stdin, child.stdout, child.stderr]) (handle as Socket)[action]();
  }

  #receive(chunk: Buffer) {
    for (let at = 0; at < chunk.length;) {
      at = this.#body ? this.#receiveBody(this.#body, chunk, at) : this.#receiveHeader(chunk, at);
    }
  }

  #receiveHeader(chunk: Buffer, at: number) {
    const end = chunk.indexOf('\n', at);
    this.#header += chunk.toString('latin1', at, end < 0 ? undefined : end);
    if (end < 0) return chunk.length;
    const [, id, type, size] = /^([0-9a-f]+) (\w+) (\d+)$/.exec(this.#header) ?? [];
    this.#header = '';
    if (id && type) this.#body = { id, type, content: Buffer.allocUnsafe(Number(size) + 1), filled: 0 };
    else this.#answer(undefined);
    return end + 1;
  }

  #receiveBody(body: GitObject & { filled: number }, chunk: Buffer, at: number) {
    const copied = chunk.copy(body.content, body.filled, at);
    body.filled += copied;
    if (body.filled === body.content.length) {
      this.#body = undefined;
      this.#answer({ id: body.id, type: body.type, content: body.content.subarray(0, -1) });
    }
    return at + copied;
  }

  #answer(object: GitObject | undefined) {
    this.#waiting[this.#answered]?.resolve(object);
    this.#waiting[this.#answered++] = undefined;
    if (this.#answered < this.#waiting.length) return;
    this.#waiting = [];
    this.#answered = 0;
    this.#keepAlive('unref');
  }
}

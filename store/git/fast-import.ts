import { createInterface } from 'node:readline';
import { DURABLY, gitFailed, startGit } from './run.js';

// Deltas and deep compression more than double the time of a bulk write; `git gc` adds them later.
const ARGS = [...DURABLY, '-c', 'pack.compression=1', 'fast-import', '--quiet', '--done', '--depth=0'];

/** A running `git fast-import`. What it is sent exists in the repository only after `finish`. */
export class FastImport {
  readonly #git: ReturnType<typeof startGit>;
  readonly #answers: AsyncIterator<string, undefined>;

  constructor(cwd: string) {
    this.#git = startGit(cwd, ARGS);
    this.#git.ended.catch(() => undefined);
    this.#answers = createInterface(this.#git.child.stdout)[Symbol.asyncIterator]();
  }

  /** Resolves once git has taken the text, so that a fast producer holds little in memory. */
  async send(chunk: string | Buffer) {
    const failed = await new Promise((done) => this.#git.child.stdin.write(chunk, done));
    if (failed) throw await this.#failure();
  }

  async sendData(command: string, content: string | Buffer) {
    const { stdin } = this.#git.child;
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    stdin.write(`${command}data ${bytes.length}\n`);
    if (!stdin.write(bytes)) await this.send('\n');
  }

  async ask(command: string): Promise<string> {
    await this.send(`${command}\n`);
    const { value } = await this.#answers.next();
    if (value === undefined) throw await this.#failure();
    return value;
  }

  async finish() {
    this.#git.child.stdin.end('done\n');
    if ((await this.#git.ended).status !== 0) throw await this.#failure();
  }

  /** Ends git before it has stored anything more. */
  abandon() {
    this.#git.child.kill();
  }

  async #failure() {
    return gitFailed(ARGS, (await this.#git.ended).stderr);
  }
}

import { type JsonObject, tryParseJson } from '../../../store/json.js';
import type { Checkout } from '../../../store/recording/checkout.js';
import { withheldAs } from '../../../store/recording/machine.js';
import { blame, type ChangedFile, isAbsent, parseRaw, readCommits, run } from '../code.js';
import { type Actor, type Authorship, commitSnapshot, tipOf } from './timeline.js';

/** How many snapshots back a file's very content is looked for. */
const RECENT = 200;

/** Tells who wrote what a tree adds, from the snapshots of one work tree. */
export class Attribution {
  readonly #messages = new Map<string, Promise<Authorship | undefined>>();
  #ending: Promise<string> | undefined;

  /** Undefined when there are no snapshots. */
  static async of(checkout: Checkout, tree: string) {
    const tip = await tipOf(checkout);
    if (!tip) return undefined;
    const input = `${await run(checkout, ['rev-list', `--max-count=${RECENT}`, tip])}\n`;
    const versions = parseRaw(
      await run(checkout, ['diff-tree', '--stdin', '-r', '--raw', '-z', '--no-renames'], { input }),
    );
    return new Attribution(checkout, tip, tree, versions);
  }

  private constructor(
    private readonly checkout: Checkout,
    private readonly tip: string,
    private readonly tree: string,
    /** Newest first. */
    private readonly versions: ReturnType<typeof parseRaw>,
  ) {}

  /** `lines` has an actor, or none, for each added line. `whole` is the turn that left the file just so, if one did. */
  async of({ path, after, added }: ChangedFile) {
    const versions = this.versions.filter((version) => version.path === path);
    // Content that was staged earlier, or stashed and brought back, belongs to whoever first made it.
    const same = isAbsent(after)
      ? versions.slice(0, 1).find((one) => one.after === after)
      : versions.findLast((one) => one.after === after);
    const whole = same && (await this.#actorOf(same.commit, path));
    if (added.length === 0) return { whole, lines: [] };
    const start =
      same?.commit ?? (await (this.#ending ??= commitSnapshot(this.checkout, this.tree, this.tip)));
    const range = `-L${added[0]?.line},${added.at(-1)?.line}`;
    const origins = await blame(this.checkout, path, ['--ignore-revs-file=', range, start]);
    const lines = added
      .map(({ line }) => origins.get(line))
      .map(async (origin) => origin && this.#actorOf(origin.commit, origin.path));
    return { whole, lines: await Promise.all(lines) };
  }

  async #actorOf(snapshot: string, path: string): Promise<Actor | undefined> {
    if (!this.#messages.has(snapshot)) this.#messages.set(snapshot, this.#read(snapshot));
    const authorship = await this.#messages.get(snapshot);
    return authorship && Object.hasOwn(authorship.files, path)
      ? authorship.actors[authorship.files[path] ?? -1]
      : undefined;
  }

  async #read(snapshot: string) {
    const [commit] = await readCommits(this.checkout, ['-1', snapshot]);
    const authorship = tryParseJson(commit?.message ?? '') as (Authorship & JsonObject) | undefined;
    const files = Object.entries(authorship?.files ?? {});
    const withheld = authorship?.actors.map(({ session }) => withheldAs(session)) ?? [];
    return (
      authorship && {
        actors: authorship.actors,
        files: Object.fromEntries(files.filter(([, actor]) => !withheld[actor])),
      }
    );
  }
}

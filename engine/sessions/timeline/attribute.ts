import type { Checkout } from '../../../store/git/checkout.js';
import { claimLines, ENOUGH } from '../../../store/records/checkpoints/claims.js';
import { withheldAs } from '../../../store/records/sessions/recording/machine.js';
import {
  blame,
  type ChangedFile,
  changedFiles,
  hashesIn,
  isAbsent,
  hasWords,
  parseRaw,
  runGit,
} from '../code-repository.js';
import { mayMissAgents } from '../install/obstacles.js';
import { lackedBy } from '../snapshot/selection.js';
import { firstSnapshot } from './extend.js';
import {
  type Actor,
  type Authorship,
  commitSnapshot,
  readSnapshot,
  readWorkState,
  TIMELINES,
  tipOf,
} from './timeline.js';

/** How many snapshots back a file's very content is looked for. */
const MOST_SNAPSHOTS_SEARCHED = 200;
/** How many of a file's versions are searched for lines that went away and came back. */
const MOST_VERSIONS_SEARCHED = 20;

/** Undefined if the snapshots do not show who it was. */
export type Author = Actor | 'person' | undefined;
export const isActor = (author: Author) => typeof author === 'object';

interface Subject {
  tree: string;
  parent: string | null;
  /** The commit was made some time ago, so what no snapshot holds may be anybody's. */
  isLate?: boolean;
}

type Version = ReturnType<typeof parseRaw>[number];

/** Newest first. */
async function versionsIn(checkout: Checkout, selection: string[]) {
  const input = `${await runGit(checkout, ['rev-list', `--max-count=${MOST_SNAPSHOTS_SEARCHED}`, ...selection])}\n`;
  return parseRaw(
    await runGit(checkout, ['diff-tree', '--stdin', '-r', '--raw', '-z', '--no-renames'], { input }),
  );
}

/** Tells who wrote what a tree adds, from the snapshots of one work tree. */
export class Attribution {
  readonly #messages = new Map<string, Promise<Authorship>>();
  #subjectSnapshot: Promise<string> | undefined;

  static async of(checkout: Checkout, subject: Subject) {
    const tip = await tipOf(checkout);
    const own = tip ? await versionsIn(checkout, [tip]) : [];
    const others = await versionsIn(checkout, [`--glob=${TIMELINES}*`, ...(tip ? [`^${tip}`] : [])]);
    return new Attribution(checkout, subject, tip, own, others);
  }

  private constructor(
    private readonly checkout: Checkout,
    private readonly subject: Subject,
    private readonly tip: string | undefined,
    private readonly versions: Version[],
    /** Those of the other work trees, from which a stash can bring lines. */
    private readonly versionsElsewhere: Version[],
  ) {}

  hasSeen = (path: string) => [...this.versions, ...this.versionsElsewhere].some((one) => one.path === path);

  /** `lines` has an author for each added line. `whole` is the turn that left the file just so, if one did. */
  async of(file: ChangedFile) {
    const { path, after, added } = file;
    const versions = this.versions.filter((version) => version.path === path);
    // Content that was staged earlier, or stashed and brought back, belongs to whoever first made it.
    const same = isAbsent(after)
      ? versions.slice(0, 1).find((one) => one.after === after)
      : versions.findLast((one) => one.after === after);
    const author = same && (await this.#authorOf(same.commit, path));
    const whole = isActor(author) ? author : undefined;
    if (added.length === 0) return { whole, lines: [] };
    const start = same?.commit ?? (await (this.#subjectSnapshot ??= this.#snapshotOfSubject()));
    const range = `-L${added[0]?.line},${added.at(-1)?.line}`;
    const origins = await blame(this.checkout, path, ['--ignore-revs-file=', range, start]);
    const lines = added
      .map(({ line }) => origins.get(line))
      .map(async (origin) => origin && this.#authorOf(origin.commit, origin.path));
    return { whole, lines: await this.#creditReturningLines(file, await Promise.all(lines)) };
  }

  /** What changed since the last snapshot is a person's only if no agent can have been at work. */
  async #snapshotOfSubject() {
    const { checkout, subject, tip } = this;
    const { open, has_gap, unseen = [] } = readWorkState(checkout);
    const isWatched = !subject.isLate && open.length === 0 && !has_gap && !(await mayMissAgents(checkout));
    const { left_out } = tip ? await this.#read(tip) : {};
    const parent = tip ?? (await firstSnapshot(checkout, subject.parent));
    return commitSnapshot(checkout, subject.tree, parent, { unknown: isWatched ? unseen : true, left_out });
  }

  /** An agent's lines that went away and came back, as from a stash or moved within the file, are still its own. */
  async #creditReturningLines({ path, before, added }: ChangedFile, authors: Author[]) {
    const earlier = (versions: Version[]) =>
      versions
        .filter((version) => version.path === path)
        .slice(0, MOST_VERSIONS_SEARCHED)
        .toReversed();
    const isFree = (author: Author) => !isActor(author);
    const searches = [
      {
        versions: earlier(this.versions),
        mayTake: (one: Author) => !isActor(one) || one.moved_lines === true,
      },
      { versions: earlier(this.versionsElsewhere), mayTake: isFree },
    ];
    const credited = new Set<number>();
    let committed: Set<string> | undefined;
    for (const { versions, mayTake } of searches) {
      for (const { commit } of versions) {
        const isOpen = (at: number) => !credited.has(at) && mayTake(authors[at]);
        const open = added.flatMap((line, at) => (isOpen(at) ? { ...line, at } : []));
        if (!open.some(hasWords)) break;
        const actor = await this.#authorOf(commit, path);
        if (!isActor(actor)) continue;
        committed ??= await hashesIn(this.checkout, before);
        const placed = new Set(added.flatMap(({ hash }, at) => (isOpen(at) ? [] : hash)));
        const [version] = await changedFiles(this.checkout, `${commit}^`, commit, [path]);
        const gone = (version?.added ?? []).filter(
          (line) => !hasWords(line) || !(committed?.has(line.hash) || placed.has(line.hash)),
        );
        const claims = claimLines(open, [gone]);
        const found = open.filter((_, at) => claims[at]);
        if (found.filter(hasWords).length < Math.max(1, ENOUGH * gone.filter(hasWords).length)) continue;
        for (const { at } of found) {
          authors[at] = actor;
          credited.add(at);
        }
      }
    }
    return authors;
  }

  async #authorOf(snapshot: string, path: string): Promise<Author> {
    const said = await this.#read(snapshot);
    const { actors, files, unknown = [] } = said;
    const actor = Object.hasOwn(files, path) ? actors[files[path] ?? -1] : undefined;
    if (actor) return withheldAs(actor.session) ? undefined : actor;
    return unknown === true || unknown.includes(path) || lackedBy(said)(path) ? undefined : 'person';
  }

  #read(snapshot: string) {
    const message = this.#messages.get(snapshot) ?? readSnapshot(this.checkout, snapshot);
    this.#messages.set(snapshot, message);
    return message;
  }
}

import { KB } from '../../../store/base/limits.js';
import { formatCost } from '../../../store/base/text/cost.js';
import { plural } from '../../../store/base/text/format.js';
import { sessionContext } from '../../../store/queries/for-site.js';
import { showSession, type ShownSession } from '../../../store/queries/session.js';
import type { ContextPoint } from '../../../store/records/sessions/profile/types.js';
import { fingerprint, type Page, type Part, type Site, type SiteFile } from '../../page.js';
import { anchorsFile, entryAnchor, numberedPage, paths } from '../../paths.js';
import type { Clock } from '../../text/clock.js';
import { markupFor } from '../../text/markup.js';
import { Attachments } from '../attachments.js';
import { shortSha } from '../commits.js';
import type { Contents } from '../contents.js';
import { brief, numberedPager, type Value } from '../elements.js';
import type { SessionProps } from '../views.js';
import { fitting, PAGE_BYTES, weigh } from '../weight.js';
import { contextOf } from './context.js';
import { fold } from './fold.js';
import { anchorsIn, permalinkOf } from './items.js';
import { openingOf } from './opening.js';
import { cutIntoPages } from './paging.js';
import { resultOf } from './result.js';
import { Transcript } from './transcript.js';

const OUTLINE_BYTES = 28 * KB;
const CONTEXT_BYTES = 18 * KB;
/** How many chapters of earlier pages a long outline begins with. */
const OUTLINE_LEAD = 20;

/** A commit in the outline, after the last turn whose work it holds. */
interface Commit {
  after: string | null;
  entry: Value;
}

/** What a session's pages show besides the session itself. */
interface Extras {
  commits?: readonly Commit[];
  conversation?: string;
  context?: readonly ContextPoint[];
}

export function sessionParts(
  { ledger, clock }: Site,
  { sessions, checkpoints, conversations }: Pick<Contents, 'sessions' | 'checkpoints' | 'conversations'>,
): Part[] {
  const commitsOf = new Map<string, Commit[]>();
  for (const { id, commit, subject, turns } of checkpoints.toReversed()) {
    for (const [session, after] of new Map(turns.map(({ session, turn }) => [session, turn]))) {
      const entry = {
        text: brief(subject, 90) || '(no subject)',
        note: `Commit ${shortSha({ commit })}`,
        to: paths.commit(id),
      };
      commitsOf.set(session, [...(commitsOf.get(session) ?? []), { after, entry }]);
    }
  }
  const conversationOf = new Map(
    conversations.flatMap(({ id, agents }) =>
      agents.flatMap((agent) => agent.sessions.map((each) => [each, id])),
    ),
  );
  return sessions.map(({ name, short_id, revision, path }) => {
    const links: Extras = { commits: commitsOf.get(short_id), conversation: conversationOf.get(short_id) };
    return {
      key: paths.session(name),
      revision: links.commits || links.conversation ? revision + fingerprint(links) : revision,
      async *files() {
        const context = await sessionContext(ledger, { path });
        yield* sessionFiles(await showSession(ledger, { name }), clock, { ...links, context });
      },
    };
  });
}

function chaptersOf({ summary, turns }: ShownSession) {
  const turnById = new Map(turns.map((turn) => [turn.id, turn]));
  return summary.chapters.map(({ title, prompt, start_id, total_tools }) => {
    const turn = turnById.get(start_id);
    const notes = [
      prompt && !/^Turn \d+$/.test(title) && brief(title, 60),
      total_tools > 0 && plural(total_tools, 'tool call'),
      turn?.model_calls && formatCost(turn),
    ];
    return { id: start_id, text: brief(prompt ?? title, 90), note: notes.filter(Boolean).join(' · ') };
  });
}

/** All of a session in one page, for an export. */
export function wholeSessionPage(shown: ShownSession, clock: Clock): Page {
  const attachments = new Attachments(null, markupFor(shown.redaction_marks));
  const opening = openingOf(shown, clock);
  const props: SessionProps = {
    ...opening,
    name: undefined,
    folder: undefined,
    place: undefined,
    context: undefined,
    result: resultOf(shown, attachments, true),
    chapters: chaptersOf(shown).map(({ id, ...chapter }) => ({ ...chapter, to: permalinkOf(id) })),
    blocks: fold(new Transcript(shown, null, attachments, clock).items),
    pager: {},
  };
  return { view: 'Session', title: opening.heading.title, props };
}

export function* sessionFiles(
  shown: ShownSession,
  clock: Clock,
  { commits = [], conversation, context = [] }: Extras,
  folder = paths.session(shown.session.name),
): Iterable<SiteFile> {
  const { name } = shown.session;
  const attachments = new Attachments(folder, markupFor(shown.redaction_marks));
  const opening = openingOf(shown, clock, conversation);
  const result = resultOf(shown, attachments, false);
  const transcript = new Transcript(shown, folder, attachments, clock);
  const chapters = chaptersOf(shown);
  const budget = PAGE_BYTES - weigh(opening) - Math.min(weigh([chapters, commits]) * 1.5, OUTLINE_BYTES);

  const { heading } = opening;
  const streams = [
    {
      folder,
      opening,
      cuts: cutIntoPages(
        transcript.items,
        budget,
        budget - weigh(result) - (context.length ? CONTEXT_BYTES : 0),
      ),
    },
    ...transcript.apart.map(({ folder: own, title, note, items }) => {
      const trail = [...(heading.trail ?? []), { text: brief(heading.title, 60), to: folder }];
      const subheading = { title, trail, about: `Subagent · ${brief(heading.title)}` };
      const facts = [{ label: 'Subagent', text: note }];
      return {
        folder: own,
        opening: { heading: subheading, facts, warnings: [] },
        cuts: cutIntoPages(items, budget),
      };
    }),
  ];
  const pages = streams.flatMap(({ folder, opening, cuts }) =>
    cuts.map((items, at) => ({
      path: numberedPage(folder, at + 1),
      anchors: anchorsIn(items),
      props: {
        ...opening,
        blocks: fold(items),
        place: cuts.length > 1 ? `page ${at + 1} of ${cuts.length}` : undefined,
        pager: numberedPager(folder, at + 1, cuts.length),
      },
    })),
  );

  const pageOf = new Map(
    pages.flatMap(({ anchors }, number) => anchors.map((anchor) => [anchor, number] as const)),
  );
  const placed = chapters.map(({ id, ...chapter }) => ({
    chapter,
    id,
    page: pageOf.get(entryAnchor(id)) ?? 0,
  }));
  const outlineOn = (number: number): Value[] => {
    const first = placed.findLastIndex(({ page }) => page < number) - OUTLINE_LEAD;
    const links = (from: number) =>
      placed
        .slice(from, from + 200)
        .flatMap(({ chapter, id, page }) => [
          { ...chapter, to: (page === number ? '' : pages[page]?.path) + permalinkOf(id) },
          ...commits
            .filter(({ after }) => (placed.find((each) => each.id === after) ?? placed.at(-1))?.id === id)
            .map(({ entry }) => entry),
        ]);
    const whole = fitting(links(0), OUTLINE_BYTES);
    return whole.length === placed.length + commits.length
      ? whole
      : fitting(links(Math.max(0, first)), OUTLINE_BYTES);
  };

  const linkTo = (id: string) => (pages[pageOf.get(entryAnchor(id)) ?? 0]?.path ?? folder) + permalinkOf(id);

  for (const [number, { path, props }] of pages.entries()) {
    const isMain = number < (streams[0]?.cuts.length ?? 0);
    const own = {
      result: number === 0 ? result : undefined,
      context: number === 0 ? contextOf(name, context, linkTo) : undefined,
      chapters: isMain ? outlineOn(number) : [],
    };
    const shared = { name, folder: pages.length > 1 ? folder : undefined };
    yield {
      path,
      page: { view: 'Session', title: props.heading.title, props: { ...props, ...own, ...shared } },
    };
  }
  if (pages.length > 1) yield anchorsFile(folder, pages);
  yield* attachments.files;
}

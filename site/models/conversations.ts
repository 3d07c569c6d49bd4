// The lasting threads in which people and workflows talk to agents. What was said is in their sessions.
import { formatCost, sumCosts } from '../../store/base/text/cost.js';
import { formatCount } from '../../store/base/text/format.js';
import { showSession, type ShownSession } from '../../store/queries/session.js';
import type { ListedSession } from '../../store/queries/sessions.js';
import { personFinder } from '../../store/queries/what-was-said.js';
import type { Conversation } from '../../store/records/conversations/conversation.js';
import { fingerprint, type Part, type Site, type SiteFile } from '../page.js';
import { anchorsFile, numberedPage, paths } from '../paths.js';
import type { Clock } from '../text/clock.js';
import { dayHeading } from '../text/days.js';
import { markupFor } from '../text/markup.js';
import { Attachments } from './attachments.js';
import type { Contents } from './contents.js';
import { type Advice, brief, columns, type Fact, numberedPager, type Value } from './elements.js';
import { listingParts } from './listing.js';
import { anchorsIn, type Item, permalinkOf } from './session/items.js';
import { Messages } from './session/messages.js';
import { cutIntoPages } from './session/paging.js';
import type { ConversationProps } from './views.js';
import { PAGE_BYTES, weigh } from './weight.js';

const NO_CONVERSATIONS: Advice = {
  title: 'No conversations yet',
  text: "A conversation is a lasting thread with an agent. A workflow's agent step starts one, and so can you.",
  commands: ['daybook conversation send NAME "What changed this week?"'],
};

const originOf = ({ origin }: Conversation) =>
  origin === 'cli' ? 'The command line' : origin === 'workflow' ? 'A workflow' : brief(origin, 40);

export function conversationParts(site: Site, { conversations, sessions }: Contents): Part[] {
  const byShortId = new Map(sessions.map((session) => [session.short_id, session]));
  const threads = conversations.map((conversation) => {
    const shortIds = new Set(conversation.agents.flatMap((agent) => agent.sessions));
    const own = [...shortIds].flatMap((shortId) => byShortId.get(shortId) ?? []);
    return { conversation, own: own.sort((a, b) => Date.parse(a.started_at) - Date.parse(b.started_at)) };
  });
  const list = listingParts('conversations/', NO_CONVERSATIONS, {
    caption: 'Conversations',
    cards: true,
    columns: columns(
      'Conversation*',
      'From',
      'Agent',
      `Last active (${site.clock.timezone})`,
      '>Prompts',
      '>Cost',
    ),
    rows: threads.map(({ conversation, own }) => ({
      cells: [
        {
          text: brief(conversation.id),
          to: paths.conversation(conversation.id),
          note: brief(own[0]?.title ?? '') || undefined,
        },
        originOf(conversation),
        conversation.active_agent,
        site.clock.full(conversation.last_active),
        formatCount(own.reduce((sum, { prompts }) => sum + prompts, 0)),
        formatCost(sumCosts(own)),
      ],
    })),
  });
  const pages = threads.map(({ conversation, own }): Part => ({
    key: paths.conversation(conversation.id),
    revision: fingerprint([conversation, own.map(({ revision }) => revision)]),
    files: () => conversationFiles(site, conversation, own),
  }));
  return [...list, ...pages];
}

function factsOf(conversation: Conversation, sessions: ListedSession[], clock: Clock): Fact[] {
  const { workflow_id, channel_id, workspace, preset, active_agent, agents } = conversation;
  const { model, tools = [] } = agents.find(({ provider }) => provider === active_agent) ?? {};
  const facts: Fact[] = [
    { label: 'From', text: originOf(conversation), note: channel_id && brief(channel_id, 40) },
    { label: 'Workflow', text: brief(workflow_id ?? ''), to: workflow_id && paths.workflow(workflow_id) },
    { label: `Started (${clock.timezone})`, text: clock.full(conversation.created_at) },
    { label: 'Last active', text: clock.full(conversation.last_active) },
    { label: 'Agent', text: active_agent, note: model && brief(model, 60) },
    { label: 'Tools', text: brief(tools.join(', '), 200) },
    { label: 'Preset', text: brief(preset ?? '') },
    { label: 'Workspace', text: brief(workspace ?? '', 160), style: 'code' },
    { label: 'Cost', text: formatCost(sumCosts(sessions)) },
  ];
  return facts.filter(({ text }) => text);
}

/** The messages of all its sessions in order of time, with a link to the session wherever that changes. */
function itemsOf(sessions: ShownSession[], messages: Messages, clock: Clock): Item[] {
  const said = sessions.flatMap((shown) => {
    const personOf = personFinder(shown);
    let time = shown.session.started_at;
    return shown.entries
      .filter(({ type, inherited }) => !inherited && (type === 'user' || type === 'assistant'))
      .map((entry) => ({
        entry,
        session: shown.session,
        person: personOf(entry),
        time: (time = entry.ts ?? time),
      }));
  });
  said.sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
  return said.flatMap(({ entry, session, person, time }, at): Item[] => {
    const before = said[at - 1];
    const labels: Value[] = [];
    if (clock.day(time) !== clock.day(before?.time)) labels.push({ text: dayHeading(clock.day(time)) });
    if (session !== before?.session) {
      const text = `Session ${session.short_id} with ${brief(session.agent, 40)}, and its tool calls`;
      labels.push({ text, to: paths.session(session.name) + permalinkOf(entry.id) });
    }
    const message =
      entry.type === 'user'
        ? messages.of(entry, 'prompt', person)
        : messages.of(entry, 'reply', session.agent);
    return [...labels.map((label): Item => ({ kind: 'mark', label })), message];
  });
}

async function* conversationFiles(
  { ledger, clock }: Site,
  conversation: Conversation,
  sessions: ListedSession[],
): AsyncIterable<SiteFile> {
  const shown: ShownSession[] = [];
  for (const { name } of sessions) shown.push(await showSession(ledger, { name }));
  const folder = paths.conversation(conversation.id);
  const marks = new Set(shown.flatMap(({ redaction_marks }) => redaction_marks));
  const attachments = new Attachments(folder, markupFor([...marks]));
  const title = brief(conversation.id, 200);
  const opening = {
    heading: { title, trail: [{ text: 'Conversations', to: 'conversations/' }], about: 'Conversation' },
    facts: factsOf(conversation, sessions, clock),
  };
  const items = itemsOf(shown, new Messages(attachments, clock), clock);
  const cuts = cutIntoPages(items, PAGE_BYTES - weigh(opening));
  const pages = cuts.map((blocks, at) => ({
    path: numberedPage(folder, at + 1),
    anchors: anchorsIn(blocks),
    blocks,
  }));
  for (const [at, { path, blocks }] of pages.entries()) {
    const props: ConversationProps = {
      ...opening,
      folder: pages.length > 1 ? folder : undefined,
      blocks,
      pager: numberedPager(folder, at + 1, pages.length),
    };
    yield { path, page: { view: 'Conversation', title, props } };
  }
  if (pages.length > 1) yield anchorsFile(folder, pages);
  yield* attachments.files;
}

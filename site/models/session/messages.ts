// Prompts, replies and the like, as sessions and conversations show them.
import { KB } from '../../../store/base/limits.js';
import type { ShownEntry } from '../../../store/queries/session.js';
import { answersIn } from '../../../store/queries/what-was-said.js';
import { entryAnchor } from '../../paths.js';
import type { Clock } from '../../text/clock.js';
import type { Attachments } from '../attachments.js';
import { brief } from '../elements.js';
import { type Message, type Permalink, permalinkOf } from './items.js';

const MOST_PICTURES = 40;
const REMARK_BYTES = 16 * KB;

export class Messages {
  constructor(
    private readonly attachments: Attachments,
    private readonly clock: Clock,
  ) {}

  permalink({ id, ts }: Pick<ShownEntry, 'id' | 'ts'>): Permalink {
    return { anchor: entryAnchor(id), href: permalinkOf(id), time: this.clock.time(ts) };
  }

  pictures({ images = [] }: ShownEntry) {
    return images.slice(0, MOST_PICTURES).map(({ data }) => this.attachments.picture(data));
  }

  /** Only what an agent answers or proposes is Markdown. */
  of(entry: ShownEntry, kind: Message['kind'], who: string, text = entry.content): Message {
    const isMarkdown = kind === 'reply' || kind === 'plan';
    return {
      kind,
      ...this.permalink(entry),
      who: brief(who),
      reconstructed: entry.reconstructed,
      body: isMarkdown ? this.attachments.prose(text) : this.attachments.typed(text),
      pictures: this.pictures(entry),
    };
  }

  /** What `person` wrote on declining the call, or in answer to each of its questions. */
  remarksOn(call: ShownEntry, person: string): Message[] {
    return answersIn(call).map(({ question, answer }, at) => ({
      kind: 'remark',
      ...this.permalink({ id: `${call.id}-remark-${at + 1}`, ts: call.ts }),
      who: brief(person),
      aside: call.declined ? 'on declining' : 'in answer',
      lead: question && brief(question, 1000),
      reconstructed: call.reconstructed,
      body: this.attachments.typed(answer, REMARK_BYTES),
      pictures: [],
    }));
  }
}

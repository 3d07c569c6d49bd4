// What the viewer shows for the entries of a transcript.
import { entryAnchor, fragment } from '../../paths.js';
import type { Excerpt, Panel, Picture } from '../attachments.js';
import type { Value } from '../elements.js';

export interface Permalink {
  anchor: string;
  href: string;
  time: string;
}

export interface Message extends Permalink {
  kind: 'prompt' | 'reply' | 'plan' | 'task';
  who: string;
  /** The turn's cost, on its prompt. */
  aside?: string;
  body: Excerpt;
  pictures: Picture[];
}

/** A rule across the transcript: a new day, a fork, a compaction. */
export interface Mark extends Partial<Permalink> {
  kind: 'mark';
  label: Value;
  detail?: Panel;
}

/** A tool call, a thought or a notice: one line until it is opened. */
export interface Step extends Permalink {
  kind: 'tool' | 'thinking' | 'notice';
  name: string;
  preview: Excerpt;
  failed: boolean;
  note?: string;
  added?: number;
  removed?: number;
  body?: Excerpt;
  panels: Panel[];
  pictures: Picture[];
  subagent?: Subagent;
}

export interface Subagent {
  title: string;
  note: string;
  /** Empty when the subagent is too long to stand in its parent's page. */
  blocks: Block[];
  /** Its own first page, in that case. */
  to?: string;
}

/** Steps that follow one another, folded into one line. */
export interface Work {
  kind: 'work';
  time: string;
  summary: string;
  detail: string;
  failures: number;
  added: number;
  removed: number;
  steps: Step[];
}

export type Item = Message | Mark | Step;
export type Block = Item | Work;

export const permalinkOf = (id: string) => fragment(entryAnchor(id));

export const isStep = (block: Block): block is Step => 'panels' in block;

export function anchorsIn(blocks: readonly Block[]): string[] {
  return blocks.flatMap((block) => {
    if (block.kind === 'work') return anchorsIn(block.steps);
    const inside = isStep(block) && block.subagent ? anchorsIn(block.subagent.blocks) : [];
    return block.anchor === undefined ? inside : [block.anchor, ...inside];
  });
}

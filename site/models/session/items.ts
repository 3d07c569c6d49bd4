// What the viewer shows for a session's result, and for the entries of its transcript.
import { entryAnchor, fragment } from '../../paths.js';
import type { Excerpt, Panel, Picture, Value } from '../elements.js';

export interface Result {
  /** What an agent or a person wrote. */
  summary: Excerpt | undefined;
  /** The lines of a computed summary, and the tasks that were left open. */
  lines: { label: string; body: Excerpt }[];
  /** The reason for its quality score. */
  scoreReason: string;
  moments: { kind: string; text: string; why: string; to: string }[];
  planTitle: string;
  plan: Excerpt | undefined;
  diagrams: Excerpt[];
  filesTitle: string;
  files: { path: string; added: number; removed: number; to: string | undefined }[];
  /** A link to the whole list, when `files` has only some. */
  allFiles: Value | undefined;
}

export interface Permalink {
  anchor: string;
  href: string;
  time: string;
}

export interface Message extends Permalink {
  /** A `remark` is what a person wrote on declining a call, or in answer to its questions. */
  kind: 'prompt' | 'remark' | 'reply' | 'plan' | 'task';
  who: string;
  /** The turn's cost on its prompt, and its occasion on a remark. */
  aside?: string;
  /** A quieter line above the text, such as the question that a remark answers. */
  lead?: string;
  reconstructed?: true;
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
export interface Activity extends Permalink {
  kind: 'tool' | 'thinking' | 'notice';
  name: string;
  preview: Excerpt;
  failed: boolean;
  declined?: true;
  reconstructed?: true;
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

/** Activities that follow one another, folded into one line. */
export interface Work {
  kind: 'work';
  time: string;
  summary: string;
  detail: string;
  failures: number;
  declined: number;
  reconstructed: boolean;
  added: number;
  removed: number;
  activities: Activity[];
}

export type Item = Message | Mark | Activity;
export type Block = Item | Work;

export const permalinkOf = (id: string) => fragment(entryAnchor(id));

export const isActivity = (block: Block): block is Activity => 'panels' in block;

export function anchorsIn(blocks: readonly Block[]): string[] {
  return blocks.flatMap((block) => {
    if (block.kind === 'work') return anchorsIn(block.activities);
    const inside = isActivity(block) && block.subagent ? anchorsIn(block.subagent.blocks) : [];
    return block.anchor === undefined ? inside : [block.anchor, ...inside];
  });
}

// What each component in views/ takes. The compiler holds both the model and the component to these types.
// A field that may be absent is `| undefined` and not optional, so that a model cannot misspell it unnoticed.
import type { Chart, Graph, History, CalendarMonth } from './drawings.js';
import type { Advice, Choice, Fact, Form, Grid, Heading, Pager, Panel, Value } from './elements.js';
import type { Answer, Report } from './explorer/answer.js';
import type { RunClosing, RunOpening, ShownAttempt } from './run/items.js';
import type { ContextView } from './session/context.js';
import type { Block, Result } from './session/items.js';
import type { SessionDay } from './session-rows.js';

/** Each view's name, with its props. */
export interface Views {
  Activity: ActivityProps;
  Commit: CommitProps;
  Conversation: ConversationProps;
  Costs: CostsProps;
  Listing: ListingProps;
  Locked: LockedProps;
  Overview: OverviewProps;
  Person: PersonProps;
  Project: ProjectProps;
  Run: RunProps;
  RunList: RunListProps;
  Served: ServedProps;
  Session: SessionProps;
  SessionList: SessionListProps;
  Table: TableProps;
  Workflow: WorkflowProps;
}

export interface ActivityProps {
  years: Choice[];
  months: CalendarMonth[];
}

export interface CommitProps {
  heading: Heading;
  figures: Fact[];
  isInferred: boolean;
  grids: Grid[];
}

export interface ConversationProps {
  /** Where the list of anchors is, when the conversation has several pages. */
  folder: string | undefined;
  heading: Heading;
  facts: Fact[];
  blocks: Block[];
  pager: Pager;
}

export interface CostsProps {
  answer: Answer;
}

export interface ListingProps {
  heading: Heading;
  advice: Advice[];
  grids: Grid[];
  pager: Pager;
}

export interface LockedProps {
  base: string;
  salt: string;
}

export interface OverviewProps {
  spend: { figures: Fact[]; chart: Chart } | undefined;
  days: SessionDay[];
  empty: Advice | undefined;
  /** `folded` are those past the first few. */
  runs: { title: string; count: string | undefined; items: Value[]; folded: Value[]; more: Value }[];
  health: Fact[];
  problems: Advice[];
}

export interface PersonProps {
  heading: Heading;
  report: Report;
}

export interface ProjectProps {
  heading: Heading;
  figures: Fact[];
  chartTitle: string;
  chart: Chart;
  explore: Value;
  files: Grid;
  days: SessionDay[];
  allSessions: Value;
}

export interface RunProps {
  /** Where the list of anchors is, when the run has several pages. */
  folder: string | undefined;
  heading: Heading;
  facts: Fact[];
  isOpen: boolean;
  opening: RunOpening | undefined;
  attempts: ShownAttempt[];
  closing: RunClosing | undefined;
  pager: Pager;
}

export interface RunListProps {
  waiting: { grid: Grid; more: Value | undefined } | undefined;
  count: string;
  runs: Grid;
  pager: Pager;
}

/** The server's pages have few of these each, so they are optional. */
export interface ServedProps {
  heading: Heading;
  tabs?: Choice[];
  /** What a form has just done. It stays on screen while the rest of the page is updated. */
  outcome?: Advice;
  advice?: Advice[];
  blocks?: ServedBlock[];
  pager?: Pager;
}

export interface ServedBlock {
  title?: string;
  text?: string;
  facts?: Fact[];
  figures?: Fact[];
  grid?: Grid;
  form?: Form;
  link?: { text: string; url: string };
  /** A tool module's own HTML. */
  markup?: string;
}

export interface SessionProps {
  /** Undefined in an export, which has no other sessions to go to. */
  name: string | undefined;
  /** Where the list of anchors is, when the session has several pages. */
  folder: string | undefined;
  heading: Heading;
  facts: Fact[];
  warnings: Advice[];
  result: Result | undefined;
  context: ContextView | undefined;
  chapters: Value[];
  blocks: Block[];
  /** Such as "page 2 of 3". */
  place: string | undefined;
  pager: Pager;
}

export interface SessionListProps {
  timezone: string;
  days: SessionDay[];
  count: string;
  empty: Advice | undefined;
  pager: Pager;
}

export interface TableProps {
  heading: Heading;
  facts: Fact[];
  /** The file of rows that the browser filters and sorts. */
  source: string;
  count: string;
  /** Says so when that file does not hold every row. */
  limitNote: string | undefined;
  columns: { name: string; type: string }[];
  choices: { field: string; label: string; values: readonly string[] }[];
  /** Null is a missing value. */
  rows: { cells: (string | null)[] }[];
  schema: Grid | undefined;
  empty: Advice | undefined;
  pager: Pager;
}

export interface WorkflowProps {
  heading: Heading;
  facts: Fact[];
  advice: Advice[];
  figures: Fact[] | undefined;
  graph: Graph | undefined;
  history: History | undefined;
  runs: { grid: Grid; more: Value } | undefined;
  definition: Panel | undefined;
}

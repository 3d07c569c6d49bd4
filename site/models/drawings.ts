// What the Chart, Calendar, Graph and History components take.
import type { Tone, Value } from './elements.js';

/** Positions are percentages, so that the chart fills any width while its text keeps its size. */
export interface Chart {
  caption: string;
  ticks: { y: string; text: string }[];
  series: string[];
  bars: Bar[];
}

interface Bar {
  /** A period without sessions has no link and no tip. */
  to: string | undefined;
  tip: string | undefined;
  /** The bar with the gaps beside it. */
  slot: { x: string; width: string };
  x: string;
  width: string;
  middle: string;
  segments: { series: number; y: string; height: string }[];
  label: string | undefined;
  /** Whether a narrow screen leaves its label out. */
  minor: boolean;
}

export type Icicle = { title: string | undefined; boxes: IcicleBox[] }[];

/** Positions are percentages of the width. */
export interface IcicleBox {
  x: string;
  width: string;
  series: number;
  to: string | undefined;
  tip: string;
  /** A narrow box has none, and a narrow screen leaves a `minor` one out. */
  text: { label: string; amount: string; minor: boolean } | undefined;
}

/** Positions are pixels. */
export interface Graph {
  width: number;
  height: number;
  description: string;
  nodes: Box[];
  edges: Arrow[];
}

interface Box {
  name: string;
  note: string;
  tone: Tone | undefined;
  to: string | undefined;
  x: number;
  y: number;
  width: number;
  height: number;
}

interface Arrow {
  /** This and `head` are SVG paths. */
  line: string;
  head: string;
  state: 'taken' | 'untaken' | undefined;
  label: { text: string; x: number; y: number } | undefined;
}

/** A row for each step, with a cell for each of the runs that started at `times`. */
export interface History {
  times: string[];
  rows: { name: string; cells: (Value | undefined)[] }[];
  note: string | undefined;
}

export interface CalendarMonth {
  name: Value;
  cost: Value;
  /** 0 is Monday. */
  firstWeekday: number;
  /** One for each day of the month. An idle day is undefined, and `shade` is from 1 to 4. */
  days: ({ to: string | undefined; tip: string; shade: number } | undefined)[];
}

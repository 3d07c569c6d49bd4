// What a run's pages show.
import type { Graph } from '../drawings.js';
import type { Advice, Grid, Panel, Value } from '../elements.js';

/** What stands before the attempts, on the run's first page. */
export interface RunOpening {
  advice: Advice[];
  result: Panel | undefined;
  graph: Graph | undefined;
  timeline: Grid | undefined;
}

export interface ShownAttempt {
  anchor: string;
  name: string;
  about: string;
  status: Value;
  sessions: Value[];
  exit: string | undefined;
  duration: string | undefined;
  open: boolean;
  panels: Panel[];
  settings: Panel[];
}

/** What stands after the attempts, on the run's last page. */
export interface RunClosing {
  artifacts: { name: string; saveAs: string | undefined; size: string; to: string }[];
  moreArtifacts: string | undefined;
  event: Panel;
  definition: Panel | undefined;
}

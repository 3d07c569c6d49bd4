// What each kind of finding is, and what to do about it. A finding's cost is what was paid, and never a promised saving.
import type { Cause, FindingKind } from './types.js';

/** In tokens, unless a name says otherwise. The manual lists them. */
export const THRESHOLDS = {
  rebuild: 20_000,
  pauseMinutes: 5,
  longContext: 100_000,
  longContextCalls: 40,
  longContextPrompts: 3,
  repeatedRead: 1000,
  largeOutput: 10_000,
  heavyBase: 30_000,
  /** About what an agent sends before anybody adds to it. */
  usualBase: 20_000,
  failuresInLoop: 3,
  sessionsWithError: 3,
};

export const FINDINGS: Record<FindingKind, { title: string; advice: string }> = {
  cache_rebuild: {
    title: 'Caches rebuilt after a pause',
    advice:
      'A cache lasts minutes, and the first prompt after that pays for the whole context again. Compact before a break, or begin the next task in a new session.',
  },
  long_context: {
    title: 'Long contexts carried through many prompts',
    advice:
      'Every call pays for all that came before it. This is the cost of the tokens past 100,000. Clear or compact when the task changes.',
  },
  repeated_read: {
    title: 'Files read again unchanged',
    advice:
      'The first copy was still in the context, and both were paid for from then on. Split a file that is often read whole, or tell the agent to read only the lines that it needs.',
  },
  large_output: {
    title: 'Very large results',
    advice:
      'A result is paid for again by every later call. Split large files, make commands print less, or leave wide reading to a subagent.',
  },
  heavy_base: {
    title: 'Heavy base contexts',
    advice:
      'The system prompt, instruction files and tool definitions go with every call. This is the cost of their tokens past 20,000. Shorten the instruction files, and turn off the MCP servers and plugins that a project does not use.',
  },
  failure_loop: {
    title: 'One call failing again and again',
    advice:
      'The agent repeated a call and got the same error. This is the cost of the repeats. Step in at the second failure, or write the remedy into its instructions.',
  },
  common_error: {
    title: 'The same error in many sessions',
    advice:
      'Each session finds its own way round it. This is the cost of the calls that failed. Fix the cause once, or write the remedy into the instructions.',
  },
};

export const CAUSE_TITLES: Record<Cause, string> = {
  output: 'What the model wrote',
  base: 'Instructions and tool definitions',
  prompts: 'Prompts in the context',
  replies: 'Earlier replies in the context',
  tool_results: "Tools' results in the context",
  cache_rebuild: 'Rebuilding the cache',
  fees: 'Fees, such as for web searches',
  other: 'Context that no entry shows',
};

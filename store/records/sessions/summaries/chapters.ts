import type { Entry } from '../../../transcripts/types.js';
import type { Chapter } from './summary.js';

/** What chapters need to know of an entry. */
export interface Action extends Pick<Entry, 'id' | 'tool_name' | 'tool_category'> {
  /** The start of what a person asked. */
  prompt?: string;
  /** Asked in words, not a slash command or text that a tool injected. */
  isRealPrompt?: boolean;
  runsTests?: boolean;
}

const TEST_RUNNER = new RegExp(
  String.raw`(?:^|[\s;&|(/])(?:(?:go|cargo|dotnet|swift|mix|deno|zig|flutter|dart|bazel|rails|playwright|artisan|manage\.py) test` +
    String.raw`|(?:npm|pnpm|yarn|bun)(?: run)? (?:test|t)|(?:make|just|mvnw?|gradlew?|sbt|rake)(?: [\w:=-]+){0,4}? (?:test|check|verify)` +
    String.raw`|node --test|cargo nextest|-m (?:unittest|pytest))(?![\w/.])` +
    String.raw`|(?:^|[;&|(] ?|(?:npx|bunx|exec|run|yarn|pnpm|=\S+) |bin/)(?:pytest|jest|vitest|mocha|rspec|phpunit|tox|ctest|gotestsum)(?![\w/.-])`,
  'm',
);

export const runsTests = (command: string) => TEST_RUNNER.test(command.slice(0, 2000));

export const isInjected = (text: string) => text.includes('<system-reminder>') || text.includes('ox-hash:');

export const isRealPrompt = (text: string) => /^\s*[^\s/]/.test(text) && !isInjected(text);

function titleOf(tools: readonly Action[], number: number) {
  const countOf = (...categories: Action['tool_category'][]) =>
    tools.filter(({ tool_category }) => categories.includes(tool_category)).length;
  const reads = countOf('read', 'search', 'web');
  const edits = countOf('edit');
  const commands = countOf('shell');
  const mostlyTests = tools.filter((step) => step.runsTests).length > commands / 2;
  if (reads + edits + commands === 0) return number === 1 ? 'Discussion' : `Turn ${number}`;
  if (mostlyTests && reads < edits && edits < commands) return 'Testing';
  if (reads > 2 * edits && reads > commands) return 'Exploration';
  if (edits > reads && edits > commands) return 'Implementation';
  if (commands > reads && commands > edits) return mostlyTests ? 'Testing' : 'Execution';
  return reads > 0 && edits > 0 ? 'Implementation' : `Turn ${number}`;
}

function chapterOf(steps: readonly Action[], number: number): Chapter {
  const tools = steps.filter(({ tool_name }) => tool_name !== undefined);
  const counts = new Map<string, number>();
  for (const { tool_name = '' } of tools) counts.set(tool_name, (counts.get(tool_name) ?? 0) + 1);
  return {
    id: number,
    title: titleOf(tools, number),
    prompt: steps[0]?.prompt ?? null,
    start_id: steps[0]?.id ?? '',
    end_id: steps.at(-1)?.id ?? '',
    tool_counts: Object.fromEntries(counts),
    total_tools: tools.length,
    has_edits: tools.some(({ tool_category }) => tool_category === 'edit'),
  };
}

/** A chapter for each prompt of the main conversation, from the first real one on. */
export function chaptersOf(steps: readonly Action[]): Chapter[] {
  const groups: Action[][] = [];
  for (const step of steps.slice(
    Math.max(
      0,
      steps.findIndex((each) => each.isRealPrompt),
    ),
  )) {
    if (step.prompt || groups.length === 0) groups.push([]);
    groups.at(-1)?.push(step);
  }
  return groups.map((group, at) => chapterOf(group, at + 1));
}

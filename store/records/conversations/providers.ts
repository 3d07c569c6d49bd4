// The providers, and what each can be held to.
import { didYouMean } from '../../base/text/suggest.js';

export const PROVIDERS = ['claude', 'codex', 'gemini', 'opencode', 'openai'] as const;
export type ProviderName = (typeof PROVIDERS)[number];

const TOOLS = ['Read', 'Glob', 'Grep', 'Edit', 'Write', 'Bash', 'WebFetch', 'WebSearch'] as const;
export type ToolName = (typeof TOOLS)[number];

export interface Grant {
  tool: ToolName;
  /** As in `Bash(git diff:*)`. */
  pattern?: string;
}

export interface AgentOptions {
  provider?: string;
  tools?: readonly string[];
  max_turns?: number;
}

/** What follows a slash named an instance in wick. */
export const providerNamed = (given = 'claude') =>
  PROVIDERS.find((name) => name === given.trim().toLowerCase().split('/')[0]);

function grantOf(given: string): Grant | undefined {
  const [, name = '', pattern] = /^(\w+)(?:\((.+)\))?$/.exec(given.trim()) ?? [];
  const tool = TOOLS.find(
    (each) =>
      each.toLowerCase() ===
      name
        .toLowerCase()
        .replace('_', '')
        .replace(/^shell$/, 'bash'),
  );
  return tool && { tool, pattern };
}

export const grantsOf = (tools: readonly string[]) => tools.flatMap((tool) => grantOf(tool) ?? []);

export const grants = (granted: readonly Grant[], ...tools: ToolName[]) =>
  granted.some(({ tool }) => tools.includes(tool));

interface Problem {
  field: keyof AgentOptions;
  /** Follows the name of whatever asks for it. */
  problem: string;
  fix: string;
}

/** Each option that is unknown, or that the provider could only meet by allowing more. */
export function problemsWith({ provider: given, tools = [], max_turns }: AgentOptions): Problem[] {
  const provider = providerNamed(given);
  if (!provider) {
    const fix = `${didYouMean(given ?? '', PROVIDERS)}The providers are ${PROVIDERS.join(', ')}.`;
    return [{ field: 'provider', problem: `names the unknown provider "${given}"`, fix }];
  }
  const problems = tools
    .filter((tool) => !grantOf(tool))
    .map((tool): Problem => ({
      field: 'tools',
      problem: `grants the unknown tool "${tool}"`,
      fix: `${didYouMean(tool, TOOLS)}The tools are ${TOOLS.join(', ')}.`,
    }));
  const cannot = (field: Problem['field'], what: string, fix: string) =>
    problems.push({ field, problem: `asks ${provider} to ${what}, which it cannot`, fix });

  const granted = grantsOf(tools);
  const hasShell = granted.some(({ tool, pattern }) => tool === 'Bash' && !pattern);
  if (provider === 'openai' && granted.length)
    cannot('tools', 'use tools', 'Remove them, or choose an agent program.');
  else if (provider !== 'claude' && granted.some(({ pattern }) => pattern))
    cannot('tools', 'hold a tool to a pattern', 'Grant the whole tool, or choose claude.');
  else if (!hasShell && (provider === 'codex' || provider === 'opencode')) {
    if (grants(granted, 'Edit') !== grants(granted, 'Write'))
      cannot('tools', 'tell editing from writing', 'Grant both Edit and Write.');
    if (provider === 'codex' && grants(granted, 'Read', 'Glob', 'Grep'))
      cannot('tools', 'read files without a shell', 'Grant Bash too, or choose another provider.');
  }
  if (provider === 'codex' && grants(granted, 'WebFetch') !== grants(granted, 'WebSearch'))
    cannot('tools', 'tell fetching from searching', 'Grant both WebFetch and WebSearch.');
  if (max_turns && provider !== 'claude' && provider !== 'openai')
    cannot('max_turns', 'stop after a number of turns', 'Use timeout_sec or max_cost_usd, or choose claude.');
  return problems;
}

// The providers, and which of a step's options each can enforce. A workflow is validated without the engine,
// so this list is here and not in engine/agents.
import { formatChoices } from '../../base/text/format.js';
import { didYouMean } from '../../base/text/suggest.js';

interface Traits {
  usesNoTools?: boolean;
  /** It can hold a tool to a pattern, as in `Bash(git diff:*)`. */
  takesPatterns?: boolean;
  takesMaxTurns?: boolean;
  /** One permission covers both Edit and Write. */
  joinsEditAndWrite?: boolean;
  /** One permission covers both WebFetch and WebSearch. */
  joinsFetchAndSearch?: boolean;
  readsOnlyThroughShell?: boolean;
}

const TRAITS = {
  claude: { takesPatterns: true, takesMaxTurns: true },
  codex: { joinsEditAndWrite: true, joinsFetchAndSearch: true, readsOnlyThroughShell: true },
  gemini: {},
  opencode: { joinsEditAndWrite: true },
  openai: { usesNoTools: true, takesMaxTurns: true },
} satisfies Record<string, Traits>;

export type ProviderName = keyof typeof TRAITS;
export const PROVIDERS = Object.keys(TRAITS) as [ProviderName, ...ProviderName[]];
export const DEFAULT_PROVIDER: ProviderName = 'claude';

const traitsOf = (provider: ProviderName): Traits => TRAITS[provider];

/** The providers to suggest in place of one that lacks `trait`. */
const providersThat = (trait: keyof Traits) =>
  formatChoices(PROVIDERS.filter((name) => traitsOf(name)[trait] && !traitsOf(name).usesNoTools));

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

/** Workflows written for wick may name an instance after a slash, which is ignored. */
export const providerNamed = (given: string = DEFAULT_PROVIDER) =>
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
  const traits = traitsOf(provider);
  if (traits.usesNoTools && granted.length)
    cannot('tools', 'use tools', 'Remove them, or choose an agent program.');
  else if (!traits.takesPatterns && granted.some(({ pattern }) => pattern))
    cannot(
      'tools',
      'hold a tool to a pattern',
      `Grant the whole tool, or choose ${providersThat('takesPatterns')}.`,
    );
  else if (!hasShell) {
    if (traits.joinsEditAndWrite && grants(granted, 'Edit') !== grants(granted, 'Write'))
      cannot('tools', 'tell editing from writing', 'Grant both Edit and Write.');
    if (traits.readsOnlyThroughShell && grants(granted, 'Read', 'Glob', 'Grep'))
      cannot('tools', 'read files without a shell', 'Grant Bash too, or choose another provider.');
  }
  if (traits.joinsFetchAndSearch && grants(granted, 'WebFetch') !== grants(granted, 'WebSearch'))
    cannot('tools', 'tell fetching from searching', 'Grant both WebFetch and WebSearch.');
  if (max_turns && !traits.takesMaxTurns)
    cannot(
      'max_turns',
      'stop after a number of turns',
      `Use timeout_sec or max_cost_usd, or choose ${providersThat('takesMaxTurns')}.`,
    );
  return problems;
}

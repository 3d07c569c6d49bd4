import { claudeDesktop } from './claude-desktop/agent.js';
import { claude } from './claude/agent.js';
import { codex } from './codex/agent.js';
import { cursor } from './cursor/agent.js';
import { gemini } from './gemini/agent.js';
import { opencode } from './opencode/agent.js';
import type { Agent } from './types.js';

/** In the order in which commands list them. */
export const AGENTS: readonly Agent[] = [claude, claudeDesktop, cursor, codex, gemini, opencode];

export const agentNamed = (name: string) => AGENTS.find((agent) => agent.name === name);

type AgentWith<Ability extends keyof Agent> = Agent & Required<Pick<Agent, Ability>>;

export const agentsWith = <Ability extends keyof Agent>(ability: Ability) =>
  AGENTS.filter((agent): agent is AgentWith<Ability> => agent[ability] !== undefined);

export const namesOfAgentsWith = (ability: keyof Agent) => agentsWith(ability).map(({ name }) => name);

import fs from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import type { Checkout } from '../../../store/git/checkout.js';
import type { Enabled } from '../../../store/ledger/enabled.js';
import { agentsWith, namesOfAgentsWith } from '../../agents/agents.js';

/** The names that `enable --agent` takes. */
export const RECORDABLE_AGENTS = namesOfAgentsWith('hooks');

export const enabledAgents = ({ agents }: Pick<Enabled, 'agents'>) =>
  agentsWith('hooks').filter(({ name }) => agents.includes(name));

export const agentHooksOf = ({ top }: Checkout, enabled: Pick<Enabled, 'agents'>) =>
  enabledAgents(enabled).map(({ hooks }) => hooks.patch(top));

/** The agents that are installed or have been used here. */
export function likelyAgents({ top }: Checkout) {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const signsOf = (agent: string) => [
    join(top, `.${agent}`),
    join(homedir(), `.${agent}`),
    ...folders.map((folder) => join(folder, agent)),
  ];
  return RECORDABLE_AGENTS.filter((agent) => signsOf(agent).some((sign) => fs.existsSync(sign)));
}

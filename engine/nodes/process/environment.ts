import { secretVariable } from '../../../store/secrets/read.js';
import type { NodeContext } from '../node.js';
import { realLedger } from '../../agents/places.js';

const WITHHELD = /^(GIT_|DAYBOOK_KEY$|DAYBOOK_SECRET_)/i;

/** The engine's environment, less git's variables, the key and all but the `declared` secrets. */
export const inheritedEnvironment = (declared: string[] = []) =>
  Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !WITHHELD.test(name) || declared.includes(name)),
  );

export async function stepEnvironment(context: NodeContext): Promise<NodeJS.ProcessEnv> {
  return {
    ...inheritedEnvironment(Object.keys(context.data.parts.secrets).map(secretVariable)),
    DAYBOOK_RUN_ID: context.runId,
    DAYBOOK_LEDGER: realLedger(context.ledger).dir,
    DAYBOOK_ARTIFACTS: await context.artifactsFolder(),
  };
}

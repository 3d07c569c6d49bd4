import { secretVariable } from '../../../store/secrets/read.js';
import type { NodeContext } from '../node.js';

const WITHHELD = /^(GIT_|DAYBOOK_KEY$|DAYBOOK_SECRET_)/i;

/** What a node's process inherits: the engine's environment, less git's variables, the key and others' secrets. */
export async function stepEnvironment(context: NodeContext): Promise<NodeJS.ProcessEnv> {
  const declared = Object.keys(context.data.parts.secrets).map(secretVariable);
  const inherited = Object.entries(process.env).filter(
    ([name]) => !WITHHELD.test(name) || declared.includes(name),
  );
  return {
    ...Object.fromEntries(inherited),
    DAYBOOK_RUN_ID: context.runId,
    DAYBOOK_LEDGER: context.ledger.dir,
    DAYBOOK_ARTIFACTS: await context.artifactsFolder(),
  };
}

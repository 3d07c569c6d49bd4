import { requireCheckout } from '../../engine/sessions/code-repository.js';
import { disable } from '../../engine/sessions/install/enable.js';
import { defineCommand } from '../command.js';

export default defineCommand((command, env) =>
  command
    .description("Remove this code repository's hooks and snapshots. The ledger keeps what was recorded")
    .action(async () =>
      env.print(await disable(requireCheckout(env.cwd)), ({ repository, was_enabled }) =>
        was_enabled
          ? `Removed the hooks and snapshots from ${repository}.`
          : `Recording was not enabled in ${repository}.`,
      ),
    ),
);

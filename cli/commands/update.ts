import { runningService } from '../../engine/desktop/service/state.js';
import { applyUpdate, checkForUpdate, stageUpdate } from '../../engine/desktop/update/update.js';
import { thisBuild } from '../../store/base/package.js';
import { defineCommand } from '../command.js';

export default defineCommand((command, env) =>
  command
    .description('Fetch the latest release, verify it and switch to it')
    .option('--check', 'only say whether there is a newer one')
    .action(async ({ check }) => {
      const { release, isAvailable: available } = await checkForUpdate();
      const current = thisBuild().version;
      const latest = release.version;
      const staged = available && !check ? await stageUpdate(release) : undefined;
      const updated = staged?.install_with === null;
      if (updated) await applyUpdate(staged);
      env.print(
        { current, latest, available, updated, install_with: staged?.install_with ?? null },
        ({ install_with }) => {
          if (install_with) return `${latest} is downloaded and verified. To install it:\n  ${install_with}`;
          if (!updated)
            return available
              ? `${latest} is out, and this is ${current}. Run \`daybook update\`.`
              : `${current} is up to date.`;
          return `Updated from ${current} to ${latest}.${runningService() ? ' The service runs the old version until you stop and start it.' : ''}`;
        },
      );
    }),
);

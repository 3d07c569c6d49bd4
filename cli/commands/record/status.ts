import { recordingStatus } from '../../../engine/sessions/health/status.js';
import { finishWork } from '../../../engine/sessions/recordings/finish-work.js';
import { clip, oneLine } from '../../../store/base/text/clip.js';
import { findCheckout } from '../../../store/git/checkout.js';
import { readEnabled } from '../../../store/ledger/enabled.js';
import { defineCommand } from '../../command.js';
import { describeFailures } from '../../recording.js';
import { columns } from '../../terminal.js';

export default defineCommand((command, env) =>
  command.description('Show what is being recorded on this machine').action(async () => {
    const ledger = await env.ledger();
    const checkout = findCheckout(env.cwd);
    await finishWork();
    const enabled = (checkout && readEnabled(checkout)) ?? null;
    env.print({ enabled, ...(await recordingStatus(ledger, env.cwd)) }, ({ recordings, hook_failures }) => {
      const rows = recordings.map(({ id, agent, state, folder, title }) => [
        id,
        agent,
        state,
        folder,
        clip(oneLine(title ?? ''), 50),
      ]);
      return [
        enabled
          ? `Hooks record ${enabled.agents.join(', ')} here (${enabled.strategy}).`
          : 'No hooks record here. `daybook enable` installs them.',
        rows.length
          ? columns(['ID', 'AGENT', 'STATE', 'FOLDER', 'ABOUT'], rows)
          : 'No recording is under way.',
        ...describeFailures(hook_failures),
      ].join('\n');
    });
  }),
);

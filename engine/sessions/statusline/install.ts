import { DaybookError } from '../../../store/base/errors.js';
import { replaceContent } from '../../../store/base/files.js';
import { lastingCommand } from '../../../store/base/package.js';
import { shellWord } from '../../../store/base/text/shell-word.js';
import { objectOf, stringOf } from '../../../store/transcripts/values.js';
import { agentsWith } from '../../agents/agents.js';
import { readSettings } from '../../agents/hook-settings.js';

const OWN_COMMAND = /daybook(?:\.cjs)?['"]? statusline(?: --ledger .*)?$/;

async function openSettings() {
  const [file = ''] = agentsWith('statusLineSettings').map((agent) => agent.statusLineSettings());
  const settings = await readSettings(file);
  const { statusLine } = settings.value;
  const isOwn = OWN_COMMAND.test(stringOf(objectOf(statusLine).command) ?? '');
  return { file, settings, holder: !statusLine ? 'nobody' : isOwn ? 'daybook' : 'another' } as const;
}

/** Settings that cannot be read count as having one, so that nothing is offered. */
export const hasStatusLine = () =>
  openSettings().then(
    ({ holder }) => holder !== 'nobody',
    () => true,
  );

export async function installStatusLine(ledgerDir: string) {
  const { file, settings, holder } = await openSettings();
  const command = [...lastingCommand(), 'statusline', '--ledger', ledgerDir].map(shellWord).join(' ');
  if (holder === 'another') {
    throw new DaybookError('status-line-taken', {
      message: `${file} already has a status line, which was left as it is.`,
      fix: `Remove its "statusLine" and run this again, or have your own script pass its input to: ${command}`,
    });
  }
  const path = holder === 'daybook' ? ['statusLine', 'command'] : ['statusLine'];
  settings.set(path, holder === 'daybook' ? command : { type: 'command', command });
  replaceContent(file, Buffer.from(settings.text));
  return { file, installed: true };
}

export async function uninstallStatusLine() {
  const { file, settings, holder } = await openSettings();
  if (holder !== 'daybook') return { file, installed: false };
  settings.set(['statusLine'], undefined);
  replaceContent(file, Buffer.from(settings.text));
  return { file, installed: false };
}

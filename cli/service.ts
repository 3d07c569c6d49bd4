import type { ServiceStatus } from '../engine/desktop/service/control.js';
import { paint } from './terminal.js';

export function describeService({
  running,
  starting,
  pid,
  ledger,
  url,
  engine,
  passphrase_file,
  problems,
  at_login,
}: ServiceStatus) {
  const parts = [
    `The service is running for ${ledger}, as process ${pid}.`,
    `Site:     ${url ?? (starting ? 'being built' : 'off')}`,
    `Engine:   ${engine ? 'on' : 'off'}`,
    ...(passphrase_file ? [`The first admin's passphrase is in ${passphrase_file}`] : []),
  ];
  return [
    ...(running ? parts : ['The service is not running. Start it with `daybook service start`.']),
    `At login: ${at_login ? `on, through ${at_login.place}` : 'off'}`,
    ...Object.entries<string>(problems).map(([what, why]) => `${paint('red', `${what} failed:`)} ${why}`),
  ].join('\n');
}

// What the tray shows for a state. The items are always the same ones, since a menu that is up can only be changed item by item.
import type { Build } from '../../../store/base/package.js';
import type { Config } from '../config.js';
import type { ServiceStatus } from '../service/control.js';
import type { StagedUpdate } from '../update/update.js';

export interface TrayState {
  build: Build;
  service: ServiceStatus;
  config: Config;
  clients: { name: string; title: string; status: string }[];
  /** `note` is the outcome of the last check. */
  updates: { isConfigured: boolean; note?: string; staged?: StagedUpdate };
  /** Why the last thing that was clicked failed. */
  failure?: string;
}

export type Preference = 'auto_start_server' | 'auto_start_engine' | 'auto_update';

export type Action =
  | { do: 'run'; part: 'server' | 'engine'; on: boolean }
  | { do: 'open'; target: string }
  | { do: 'prefer'; preference: Preference; on: boolean }
  | { do: 'start-at-login'; on: boolean }
  | { do: 'mcp'; clients: string[]; on: boolean }
  | { do: 'open-logs' | 'open-settings' | 'check-updates' | 'apply-update' | 'quit' };

/** One with neither an action nor items is only a label. */
export interface Item {
  title: string;
  action?: Action;
  hidden?: boolean;
  items?: Item[];
}

const SEPARATOR: Item = { title: '<SEPARATOR>' };
const LONGEST_TITLE = 70;

const STATUSES: Record<string, string> = {
  installed: '✓ installed',
  'not-installed': '— not installed',
  'not-found': '— not on this machine',
  different: '— set up for another ledger',
  unreadable: '— its settings are unreadable',
};

export const colourOf = ({ server, engine }: ServiceStatus) =>
  server ? (engine ? 'green' : 'blue') : engine ? 'orange' : 'gray';

const ticked = (isOn: boolean, title: string) => `${isOn ? '☑' : '☐'} ${title}`;

function serviceItems({ server, engine, url, passphrase_file, starting }: ServiceStatus): Item[] {
  const port = url && new URL(url).port;
  return [
    {
      title: server ? `Stop server (port ${port})` : starting ? 'Starting…' : 'Start server',
      action: starting ? undefined : { do: 'run', part: 'server', on: !server },
    },
    { title: 'Open the site', hidden: !url, action: { do: 'open', target: url ?? '' } },
    {
      title: 'Open the first password',
      hidden: !passphrase_file,
      action: { do: 'open', target: passphrase_file ?? '' },
    },
    { title: engine ? 'Stop engine' : 'Start engine', action: { do: 'run', part: 'engine', on: !engine } },
  ];
}

function clientItems(clients: TrayState['clients']): Item[] {
  const change = (title: string, chosen: typeof clients, on: boolean): Item => ({
    title,
    action: chosen.length ? { do: 'mcp', clients: chosen.map(({ name }) => name), on } : undefined,
  });
  return [
    change(
      'Install in all that are found',
      clients.filter(({ status }) => status !== 'not-found'),
      true,
    ),
    change(
      'Uninstall from all',
      clients.filter(({ status }) => ['installed', 'different'].includes(status)),
      false,
    ),
    ...clients.map((client) =>
      change(`${client.title} ${STATUSES[client.status]}`, [client], client.status !== 'installed'),
    ),
  ];
}

function preferenceItems({ config, service }: TrayState): Item[] {
  const toggle = (preference: Preference, title: string): Item => ({
    title: ticked(config[preference], title),
    action: { do: 'prefer', preference, on: !config[preference] },
  });
  return [
    {
      title: ticked(service.at_login !== null, 'Start at login'),
      action: { do: 'start-at-login', on: !service.at_login },
    },
    toggle('auto_start_server', 'Start the server on launch'),
    toggle('auto_start_engine', 'Start the engine on launch'),
    toggle('auto_update', 'Update automatically'),
    { title: 'Open the settings file', action: { do: 'open-settings' } },
  ];
}

export function menuOf(state: TrayState): Item[] {
  const {
    build,
    service,
    updates: { isConfigured, note, staged },
  } = state;
  const [problem = ''] = [
    state.failure ?? [],
    Object.entries<string>(service.problems).map(([what, why]) => `${what}: ${why}`),
  ].flat();
  return [
    { title: `Daybook ${build.version}` },
    {
      title: `⚠ ${problem.length > LONGEST_TITLE ? `${problem.slice(0, LONGEST_TITLE)}…` : problem}`,
      hidden: !problem,
      action: { do: 'open-logs' },
    },
    SEPARATOR,
    ...serviceItems(service),
    SEPARATOR,
    { title: 'MCP', items: clientItems(state.clients) },
    { title: 'Preferences', items: preferenceItems(state) },
    { title: 'Open logs', action: { do: 'open-logs' } },
    {
      title: note ? `Check for updates (${note})` : 'Check for updates',
      hidden: !isConfigured,
      action: { do: 'check-updates' },
    },
    {
      title: staged?.install_with
        ? `Open the installer of ${staged.version}`
        : `Restart to apply ${staged?.version ?? ''}`,
      hidden: !staged,
      action: { do: 'apply-update' },
    },
    {
      title: 'About',
      items: [
        `Commit ${build.commit?.slice(0, 12) ?? 'unknown'}`,
        `Built ${build.built_at}`,
        `Updates: ${isConfigured ? 'configured' : 'not configured'}`,
      ].map((title) => ({ title })),
    },
    SEPARATOR,
    { title: 'Quit', action: { do: 'quit' } },
  ];
}

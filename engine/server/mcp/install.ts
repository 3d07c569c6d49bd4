import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { DaybookError, messageOf, usageError } from '../../../store/base/errors.js';
import { readIfThere, replaceContent } from '../../../store/base/files.js';
import { daybookHome } from '../../../store/base/home.js';
import { isObject, type Json } from '../../../store/base/json.js';
import { lastingCommand } from '../../../store/base/package.js';
import { readState, writeState } from '../../../store/base/state-files.js';
import { sniffUnicode } from '../../../store/base/text/decode.js';
import { didYouMean } from '../../../store/base/text/suggest.js';
import { agentsWith } from '../../agents/agents.js';
import type { McpLaunch, McpSettings } from '../../agents/types.js';

/** An agent program that can be given Daybook's MCP server. */
export interface Client extends Required<McpSettings> {
  name: string;
  title: string;
}

/** What was not there before the entry. No content is kept, since clients' files hold credentials. */
interface Receipt {
  made_file: boolean;
  made_servers: boolean;
}

const receiptFile = ({ name }: Client) => join(daybookHome(), 'mcp', `${name}.json`);

export const isDetected = ({ folder, file }: Client) => fs.existsSync(folder) || fs.existsSync(file);

/** All of them when none is named. */
export function clientsNamed(names: readonly string[]) {
  const all = agentsWith('mcp');
  const known = all.map(({ name }) => name);
  const wanted = names.map((given) => {
    const name = given.toLowerCase().replace(/[ _]/g, '-');
    const found = all.find((agent) => agent.name === name || agent.aliases?.includes(name));
    if (found) return found;
    throw usageError(
      `There is no client "${given}".`,
      `${didYouMean(name, known)}Choose from: ${known.join(', ')}.`,
    );
  });
  return all
    .filter((agent) => wanted.length === 0 || wanted.includes(agent))
    .map((agent): Client => ({
      name: agent.name,
      title: agent.title,
      entry: (launch) => launch,
      ...agent.mcp(),
    }));
}

/** Whole paths, because a desktop client has neither the shell's PATH nor its folder. */
const launchOf = (ledgerDir: string): McpLaunch => ({
  command: lastingCommand()[0],
  args: [lastingCommand()[1], 'mcp', 'serve', '--ledger', ledgerDir],
  ...(process.env.DAYBOOK_HOME && { env: { DAYBOOK_HOME: daybookHome() } }),
});

/** A client's file as text that can be written back in the encoding that it came in. */
function open({ file, format }: Client) {
  const bytes = readIfThere(file) ?? Buffer.alloc(0);
  const sniffed = sniffUnicode(bytes);
  const encoding = sniffed !== 'utf-8' ? 'utf16le' : isUtf8(bytes) ? 'utf8' : 'latin1';
  const inOrder = (buffer: Buffer) => (sniffed === 'utf-16be' ? Buffer.from(buffer).swap16() : buffer);
  const [, mark = '', saved = ''] = /^(\ufeff?)(.*)$/s.exec(inOrder(bytes).toString(encoding)) ?? [];
  const read = (text: string) => {
    try {
      const { entry, hasServers } = format.read(text);
      return {
        entry: entry === undefined ? undefined : (JSON.parse(JSON.stringify(entry)) as Json),
        hasServers,
      };
    } catch (cause) {
      throw cannotEdit(file, messageOf(cause).split('\n')[0] ?? '');
    }
  };
  const text = saved.trim() ? saved : format.blank;
  const save = (edited: string, expected: Json | undefined) => {
    if (!isDeepStrictEqual(read(edited).entry, expected))
      throw cannotEdit(file, 'its servers are written inline');
    replaceContent(file, inOrder(Buffer.from(mark + edited, encoding)), 0o600);
  };
  return { text, ...read(text), save };
}

const cannotEdit = (file: string, reason: string) =>
  new DaybookError('invalid-settings', {
    message: `Cannot edit ${file}: ${reason}.`,
    fix: 'Correct the file, which was left as it is, and run this again.',
  });

/** Fields that the user added to the entry are theirs. */
const holds = (entry: Json | undefined, wanted: object) =>
  isObject(entry) && Object.entries(wanted).every(([field, value]) => isDeepStrictEqual(entry[field], value));

export function statusOf(client: Client, ledgerDir: string) {
  const { entry } = open(client);
  if (entry === undefined) return isDetected(client) ? 'not-installed' : 'not-found';
  return holds(entry, client.entry(launchOf(ledgerDir))) ? 'installed' : 'different';
}

export function install(client: Client, ledgerDir: string) {
  const { text, entry, hasServers, save } = open(client);
  const wanted = client.entry(launchOf(ledgerDir));
  if (holds(entry, wanted)) return 'unchanged';
  const receipt: Receipt = { made_file: !fs.existsSync(client.file), made_servers: !hasServers };
  const merged = { ...(isObject(entry) && 'command' in entry ? entry : {}), ...wanted };
  save(client.format.add(client.format.remove(text, { andServers: false }), merged), merged);
  if (entry === undefined) writeState(receiptFile(client), receipt);
  return entry === undefined ? 'installed' : 'updated';
}

export function uninstall(client: Client) {
  const { text, entry, save } = open(client);
  if (entry === undefined) return 'unchanged';
  const { made_file = false, made_servers = false } = readState<Receipt>(receiptFile(client)) ?? {};
  const rest = client.format.remove(text, { andServers: made_servers });
  if (made_file && rest === client.format.blank) fs.rmSync(client.file);
  else save(rest, undefined);
  fs.rmSync(receiptFile(client), { force: true });
  return 'removed';
}

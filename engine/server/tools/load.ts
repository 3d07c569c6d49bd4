// Loads tool modules' code, as it is committed when the server starts. A later push never changes what runs.
import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import { writeAtomically } from '../../../store/base/files.js';
import { importModule } from '../../../store/base/import-module.js';
import type { Snapshot } from '../../../store/git/snapshot.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import type { ToolHandler, ToolModule, ToolRouter } from '../../../store/queries/tool-module.js';
import { ENTRY_FILE, readTools, type Tool } from '../../../store/records/tools/manifest.js';
import { committedFiles } from '../../../store/records/workflows/folder.js';

const METHODS = ['get', 'post', 'put', 'patch', 'delete'] as const;

export interface LoadedTool {
  dir: string;
  routes: { method: keyof ToolRouter; path: string; handler: ToolHandler }[];
}

/** Routes that differ only in case, in a last slash or in their parts' names are one route. */
const shapeOf = (path: string) =>
  path
    .toLowerCase()
    .replace(/([:*])\w+/g, '$1')
    .replace(/\/+$/, '');

async function load(ledger: Ledger, snapshot: Snapshot, { folder }: Tool): Promise<LoadedTool> {
  const dir = ledger.localPath('tools', (await snapshot.entry(folder))?.id ?? '');
  for (const [path, { content }] of await committedFiles(snapshot)(folder)) {
    const file = join(dir, path.slice(folder.length));
    if (!fs.existsSync(file)) writeAtomically(file, content);
  }
  const routes: LoadedTool['routes'] = [];
  const adder = (method: keyof ToolRouter) => (path: string, handler: ToolHandler) => {
    if (!path.startsWith('/') || /^\/static(\/|$)/i.test(path))
      throw new Error(`the route ${path} must start with a slash, and not with /static`);
    if (routes.some((other) => other.method === method && shapeOf(other.path) === shapeOf(path)))
      throw new Error(`it has the route ${method.toUpperCase()} ${path} twice`);
    routes.push({ method, path, handler });
  };
  const entry = pathToFileURL(join(dir, ENTRY_FILE)).href;
  const { default: register } = await importModule<{ default?: ToolModule }>(entry);
  if (typeof register !== 'function') throw new Error('its default export is not a function');
  await register(Object.fromEntries(METHODS.map((method) => [method, adder(method)])) as ToolRouter);
  return { dir, routes };
}

/** By key. */
export async function loadTools(ledger: Ledger) {
  const snapshot = await ledger.head();
  const { tools, problems } = await readTools(snapshot);
  if (problems[0]) {
    const message = problems.map((problem) => problem.message).join('\n');
    throw new DaybookError('invalid-tool', { message, fix: `${problems[0].fix} Then commit it.` });
  }
  const loaded = new Map<string, LoadedTool>();
  for (const tool of tools.filter(({ external_url }) => !external_url)) {
    const failed = (cause: unknown) =>
      new DaybookError('invalid-tool', {
        message: `Cannot load ${tool.folder}/${ENTRY_FILE}: ${messageOf(cause)}.`,
        fix: 'Correct it and commit it, or start without --tools.',
        cause,
      });
    loaded.set(tool.key, await load(ledger, snapshot, tool).catch((cause) => Promise.reject(failed(cause))));
  }
  return loaded;
}

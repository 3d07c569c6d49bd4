// tools/<key>/tool.yaml: all that can be known of a tool module without running it.
import * as z from 'zod';
import { DaybookError } from '../../base/errors.js';
import { decodeText } from '../../base/text/decode.js';
import { YamlFile } from '../../base/text/yaml.js';
import { yesOrNo } from '../../base/text/yes-or-no.js';
import type { Snapshot } from '../../git/snapshot.js';
import { isFolder } from '../../git/trees.js';
import type { Finding } from '../../ledger/findings.js';
import { gateFields, visibility } from '../access/policy.js';

const TOOLS = 'tools';
export const ENTRY_FILE = 'index.mjs';

const settingSchema = z.strictObject({
  description: z.string().default(''),
  required: yesOrNo.default(false),
  value: z.union([z.string(), z.number(), z.boolean()]).transform(String).nullish(),
  secret_ref: z.string().optional().describe('The name of the secret that holds the value.'),
});

export const toolSchema = z.strictObject({
  name: z.string().min(1),
  description: z.string().default(''),
  icon: z.string().max(8).optional().describe('A letter or two, or an emoji.'),
  category: z.string().default('Tools'),
  visibility: visibility.default('private'),
  ...gateFields,
  external_url: z
    .url({ protocol: /^https?$/ })
    .optional()
    .describe('Makes the tool a link, with no code.'),
  config: z.record(z.string(), settingSchema).default({}),
});

export type Tool = z.output<typeof toolSchema> & { key: string; folder: string };

const invalid = (message: string, fix: string) => new DaybookError('invalid-tool', { message, fix });

async function readTool(snapshot: Snapshot, name: string, others: readonly Tool[]): Promise<Tool> {
  const key = name.toLowerCase();
  const folder = `${TOOLS}/${name}`;
  const twin = others.find((tool) => tool.key === key);
  if (twin) throw invalid(`${twin.folder} and ${folder} have the same key, "${key}".`, 'Rename one of them.');
  if (!/^[a-z0-9][a-z0-9_-]*$/.test(key))
    throw invalid(`${folder} has no usable key.`, 'Name the folder with letters, digits and hyphens.');
  const bytes = await snapshot.read(`${folder}/tool.yaml`);
  if (!bytes) throw invalid(`${folder} has no tool.yaml.`, 'Add one, with at least a name.');
  const tool = new YamlFile(`${folder}/tool.yaml`, await decodeText(bytes)).check(toolSchema);
  if (!tool.external_url && !(await snapshot.entry(`${folder}/${ENTRY_FILE}`)))
    throw invalid(`${folder} has neither ${ENTRY_FILE} nor an external_url.`, 'Add one of them.');
  return { ...tool, key, folder };
}

export async function readTools(snapshot: Snapshot) {
  const tools: Tool[] = [];
  const problems: Finding[] = [];
  for (const [name, entry] of await snapshot.list(TOOLS)) {
    if (!isFolder(entry)) continue;
    try {
      tools.push(await readTool(snapshot, name, tools));
    } catch (error) {
      if (!(error instanceof DaybookError)) throw error;
      problems.push({ level: 'problem', path: `${TOOLS}/${name}`, message: error.message, fix: error.fix });
    }
  }
  return { tools, problems };
}

export const verifyTools = async (snapshot: Snapshot) => (await readTools(snapshot)).problems;

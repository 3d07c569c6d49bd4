// connectors/<id>.yaml: one account at a service. It names secrets, and holds none.
import * as z from 'zod';
import { DaybookError } from '../../base/errors.js';
import { decodeText } from '../../base/text/decode.js';
import { didYouMean } from '../../base/text/suggest.js';
import { YamlFile } from '../../base/text/yaml.js';
import { yesOrNo } from '../../base/text/yes-or-no.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import { SECRET_NAME } from '../secrets/read.js';
import { committedFiles, type Files } from '../workflows/folder.js';

export const CONNECTORS = 'connectors';

const address = z.url({ protocol: /^https?$/ });
const texts = z.record(z.string(), z.coerce.string()).default({});
const secretName = z.string().regex(SECRET_NAME, "must be a secret's name, not its value");
const optionalSecret = secretName.optional();

const operationSchema = z.strictObject({
  enabled: yesOrNo.optional().describe('By default, an operation is on unless it changes something.'),
  admin_only: yesOrNo.optional(),
});

function instanceOf<const Module extends string, Config extends z.ZodType, Secrets extends z.ZodType>(
  module: Module,
  config: Config,
  secrets: Secrets,
) {
  const orEmpty = (value: unknown) => value ?? {};
  return z.strictObject({
    module: z.literal(module),
    label: z.string().optional(),
    disabled: yesOrNo.default(false),
    expose: yesOrNo.default(false).describe('Lets MCP clients call its operations that change nothing.'),
    admin_only: yesOrNo.default(false),
    rate_limit_rpm: z.int().min(0).default(0).describe('Calls a minute from one clone. 0 is no limit.'),
    config: z.preprocess(orEmpty, config).prefault({}),
    secrets: z
      .preprocess(orEmpty, secrets)
      .prefault({})
      .describe('For each credential, the name of its secret.'),
    operations: z.preprocess(orEmpty, z.record(z.string(), operationSchema)).prefault({}),
  });
}

/** Each module's settings and credentials. */
export const instanceSchema = z.discriminatedUnion('module', [
  instanceOf(
    'http',
    z.strictObject({
      base_url: address,
      headers: texts,
      token_header: z
        .string()
        .optional()
        .describe('By default, the token is sent as "Authorization: Bearer".'),
      health_path: z.string().default(''),
    }),
    z.strictObject({ token: optionalSecret }),
  ),
  instanceOf(
    'github',
    z.strictObject({
      base_url: address.default('https://api.github.com'),
      repo: z.string().optional().describe('For calls that name none.'),
    }),
    z.strictObject({ token: secretName }),
  ),
  instanceOf(
    'slack',
    z.strictObject({ base_url: address.default('https://slack.com/api') }),
    z.strictObject({
      bot_token: secretName,
      app_token: optionalSecret.describe('For Socket Mode.'),
      signing_secret: optionalSecret.describe('For the Events API.'),
    }),
  ),
  instanceOf(
    'telegram',
    z.strictObject({ base_url: address.default('https://api.telegram.org') }),
    z.strictObject({
      bot_token: secretName,
      webhook_secret: optionalSecret.describe('With it, updates come by webhook and are not polled.'),
    }),
  ),
  instanceOf(
    'mcp',
    z
      .strictObject({
        url: address.optional(),
        command: z.array(z.coerce.string()).min(1).optional(),
        env: texts,
      })
      .refine(({ url, command }) => !url !== !command, 'must have either url or command'),
    z.record(z.string(), secretName).describe('`token` for a url; variables for a command.'),
  ),
]);

export type Instance = z.output<typeof instanceSchema> & { id: string; source: string };
export type ModuleName = Instance['module'];

export const instanceIds = (files: Files) =>
  [...files.keys()].flatMap((path) => /^connectors\/([^/]+)\.yaml$/.exec(path)?.[1] ?? []).sort();

/** `files` are by their path in the ledger. */
export async function readInstance(files: Files, id: string): Promise<Instance> {
  const path = `${CONNECTORS}/${id}.yaml`;
  const file = files.get(path);
  if (!file) {
    throw new DaybookError('unknown-connector', {
      message: `There is no connector "${id}".`,
      fix: `${didYouMean(id, instanceIds(files))}Write ${path}, with its module and the names of its secrets.`,
    });
  }
  const source = await decodeText(file.content);
  return { ...new YamlFile(path, source).check(instanceSchema), id, source };
}

export async function readInstances(files: Files) {
  const instances: Instance[] = [];
  const problems: Finding[] = [];
  for (const id of instanceIds(files)) {
    try {
      instances.push(await readInstance(files, id));
    } catch (error) {
      if (!(error instanceof DaybookError)) throw error;
      problems.push({
        level: 'problem',
        path: `${CONNECTORS}/${id}.yaml`,
        message: error.message,
        fix: error.fix,
      });
    }
  }
  return { instances, problems };
}

export const committedConnectors = (snapshot: Snapshot) => committedFiles(snapshot)(CONNECTORS);

export const verifyConnectors = async (snapshot: Snapshot) =>
  (await readInstances(await committedConnectors(snapshot))).problems;

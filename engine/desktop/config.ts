// This user's preferences for the service, the tray and updates.
import { join } from 'node:path';
import { applyEdits, modify, parse, type ParseError, printParseErrorCode } from 'jsonc-parser';
import * as z from 'zod';
import { DaybookError } from '../../store/base/errors.js';
import { readIfThere, replaceContent } from '../../store/base/files.js';
import { daybookHome } from '../../store/base/home.js';
import { withLock } from '../../store/base/lock.js';
import { decodeText } from '../../store/base/text/decode.js';

const schema = z.object({
  auto_start_server: z.boolean().default(true),
  auto_start_engine: z.boolean().default(false),
  auto_update: z.boolean().default(true),
  port: z.int().min(0).max(65_535).default(0),
  log_retention_days: z.int().min(0).default(7),
  sync_every_sec: z.number().min(1).default(60),
  ended_after_sec: z.number().min(1).default(300),
  update_repository: z
    .string()
    .regex(/^([\w.-]+\/[\w.-]+)?$/, 'Write it as owner/name')
    .default(''),
  update_api: z.url({ protocol: /^https?$/ }).default('https://api.github.com'),
});

export type Config = z.output<typeof schema>;

export const configFile = () => join(daybookHome(), 'config.json');

const invalid = (where: string, problem: string) =>
  new DaybookError('invalid-settings', {
    message: `${configFile()}${where}: ${problem}.`,
    fix: 'Correct the file, or delete it to get the defaults.',
  });

async function load() {
  const saved = await decodeText(readIfThere(configFile()) ?? Buffer.alloc(0));
  const text = saved.trim() ? saved : `${JSON.stringify(schema.parse({}), null, 2)}\n`;
  const errors: ParseError[] = [];
  const { data, error } = schema.safeParse(parse(text, errors, { allowTrailingComma: true }));
  const [broken] = errors;
  if (broken)
    throw invalid(
      `:${text.slice(0, broken.offset).split('\n').length}`,
      `this is not JSON (${printParseErrorCode(broken.error)})`,
    );
  if (!data)
    throw invalid('', error.issues.map(({ path, message }) => [...path, message].join(': ')).join('; '));
  return { text, config: data };
}

export const readConfig = async () => (await load()).config;

/** Keeps comments and unknown keys. The first change writes every default, to show what there is. */
export const changeConfig = (changes: Partial<Config>) =>
  withLock(join(daybookHome(), 'service', 'config.lock'), async () => {
    let { text } = await load();
    for (const [key, value] of Object.entries(changes))
      if (value !== undefined)
        text = applyEdits(
          text,
          modify(text, [key], value, { formattingOptions: { insertSpaces: true, tabSize: 2 } }),
        );
    replaceContent(configFile(), Buffer.from(text));
  });

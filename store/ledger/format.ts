import { DaybookError } from '../base/errors.js';
import { decodeText } from '../base/text/decode.js';
import { YamlFile } from '../base/text/yaml.js';

export const FORMAT = 1;
export const SETTINGS_FILE = 'daybook.yaml';

/** Parses daybook.yaml, and refuses a format that this version cannot read. */
export async function parseSettings(bytes: Buffer, name = SETTINGS_FILE): Promise<YamlFile> {
  const file = new YamlFile(name, await decodeText(bytes));
  const format = Number(file.document.get('format'));
  if (format === FORMAT) return file;
  if (format > FORMAT) {
    throw new DaybookError('newer-format', {
      message: `${name} says that the ledger has format ${format}, and this Daybook reads format ${FORMAT}.`,
      fix: 'Upgrade Daybook. The ledger was left as it is.',
    });
  }
  throw new DaybookError('invalid-file', {
    message: `${name}:${file.lineOf(['format'])}: "format" is missing or is not a format's number.`,
    fix: `Put the line "format: ${FORMAT}" in it.`,
  });
}

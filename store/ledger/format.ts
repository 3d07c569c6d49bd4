import { DaybookError } from '../base/errors.js';
import { decodeText } from '../base/text/decode.js';
import { YamlFile } from '../base/text/yaml.js';
import type { Snapshot } from '../git/snapshot.js';

/** The format of a new ledger. One of an earlier format keeps it until `migrate` is run. */
export const FORMAT = 2;
export const FORMATS = [1, FORMAT];
export const SETTINGS_FILE = 'daybook.yaml';

/** Parses daybook.yaml, and refuses a format that this version cannot read. */
export async function parseSettings(bytes: Buffer, name = SETTINGS_FILE): Promise<YamlFile> {
  const file = new YamlFile(name, await decodeText(bytes));
  const format = Number(file.document.get('format'));
  if (FORMATS.includes(format)) return file;
  if (format > FORMAT) {
    throw new DaybookError('newer-format', {
      message: `${name} says that the ledger has format ${format}, and this Daybook reads formats up to ${FORMAT}.`,
      fix: 'Upgrade Daybook. The ledger was left as it is.',
    });
  }
  throw new DaybookError('invalid-file', {
    message: `${name}:${file.lineOf(['format'])}: "format" is missing or is not a format's number.`,
    fix: `Put back its line "format: N". \`git log -p ${SETTINGS_FILE}\` shows the number that it had.`,
  });
}

const formats = new WeakMap<Snapshot, Promise<number>>();

/** The format of a commit. If its settings cannot be read, it counts as format 1, which every Daybook can share. */
export function formatAt(snapshot: Snapshot): Promise<number> {
  const read = async () => {
    const file = await parseSettings((await snapshot.read(SETTINGS_FILE)) ?? Buffer.of());
    return Number(file.document.get('format'));
  };
  const format = formats.get(snapshot) ?? read().catch(() => 1);
  formats.set(snapshot, format);
  return format;
}

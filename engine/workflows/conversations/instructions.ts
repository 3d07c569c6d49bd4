// Presets and skills, as text for a system prompt.
import { join } from 'node:path';
import { DaybookError } from '../../../store/base/errors.js';
import { readIfThere } from '../../../store/base/files.js';
import { decodeText } from '../../../store/base/text/decode.js';
import type { Files } from '../../../store/records/workflows/folder.js';
import { AGENTS } from '../../agents/agents.js';

/** `files` are by their path in the ledger. */
export async function presetText(name: string | undefined, files: Files) {
  const file = name && files.get(`presets/${name}/agent.md`);
  if (file) return (await decodeText(file.content)).trim();
  // wick gave every installation a preset of this name.
  if (!name || name === 'default') return '';
  throw new DaybookError('unknown-preset', {
    message: `There is no preset "${name}".`,
    fix: `Write its instructions in presets/${name}/agent.md.`,
  });
}

export async function skillText(name: string, places: string[]) {
  const inProject = ['skills', ...AGENTS.flatMap(({ skills }) => skills?.inProject ?? [])];
  const own = places.flatMap((place) => inProject.map((folder) => join(place, folder)));
  const shared = AGENTS.flatMap(({ skills }) => skills?.ofUser() ?? []);
  for (const folder of /^\w[\w.-]*$/.test(name) ? [...own, ...shared] : []) {
    const content = readIfThere(join(folder, name, 'SKILL.md'));
    if (content)
      return `The skill "${name}", whose files are in ${join(folder, name)}:\n\n${(await decodeText(content)).trim()}`;
  }
  throw new DaybookError('unknown-skill', {
    message: `There is no skill "${name}".`,
    fix: `Add skills/${name}/SKILL.md to the workflow's folder or the workspace, or install it for the user that the engine runs as.`,
  });
}

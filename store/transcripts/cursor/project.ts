import fs from 'node:fs';
import { join, sep } from 'node:path';
import type { SessionFacts } from '../types.js';

const encoded = (name: string) => name.replace(/[^A-Za-z0-9]+/g, '-').replace(/^-|-$/g, '');

/** Cursor names a project's folder after its path, irreversibly: only the disk can tell which was meant. */
export function projectOf(transcript: string): SessionFacts {
  const name = /([^\\/]+)[\\/]agent-transcripts[\\/]/.exec(transcript)?.[1];
  if (!name) return {};
  const cwd = findFolder(sep, encoded(name));
  return cwd ? { cwd } : { project: name.replace(/^([a-zA-Z]-)?(Users|home)-[^-]+-/, '') };
}

function findFolder(parent: string, rest: string): string | undefined {
  for (const name of foldersIn(parent)) {
    const step = encoded(name);
    if (step === rest) return join(parent, name);
    const found = rest.startsWith(`${step}-`) && findFolder(join(parent, name), rest.slice(step.length + 1));
    if (found) return found;
  }
  return undefined;
}

function foldersIn(parent: string) {
  try {
    return fs
      .readdirSync(parent, { withFileTypes: true })
      .flatMap((entry) => (entry.isFile() ? [] : entry.name));
  } catch {
    return [];
  }
}

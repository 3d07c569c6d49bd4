// Finds the rule files of the code repository that a session ran in: saved, committed, or kept from earlier.
import fs from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { readIfThere } from '../base/files.js';
import { tryGit } from '../git/run.js';
import {
  keepRules,
  type KeptRules,
  keptRulesAround,
  liveCheckout,
  REPOSITORY_RULE_FILE,
  savedRuleFiles,
  saveKeptRules,
} from './kept-rules.js';

/** Where a text comes from. */
export interface Origin {
  /** Any folders of code repositories. They need not exist any more. */
  folders: readonly string[];
  branch?: string | null;
}

export interface RepositoryRuleFile {
  name: string;
  bytes: Buffer | undefined;
  /** It is not the file that somebody would edit in the session's own folder. */
  isCopy?: boolean;
}

const DEFAULT_BRANCHES = ['HEAD', 'origin/HEAD', 'main', 'master', 'origin/main', 'origin/master'];
/** An import or a scan asks once for each session, and git need not be started for each. */
const FRESH_MS = 2000;

const isWithin = (outer: string, inner: string) => join(inner, sep).startsWith(join(outer, sep));

const answers = new Map<string, { at: number; files: Promise<Record<string, string>> }>();

/** Those of the `REVISION:PATH` names that exist, with their contents in base64. */
function committedFiles(commonDir: string, gitDir: string, names: string[]) {
  const key = JSON.stringify([gitDir, names]);
  for (const [each, { at }] of answers) if (Date.now() - at > FRESH_MS) answers.delete(each);
  const answer = answers.get(key) ?? { at: Date.now(), files: readCommitted(commonDir, gitDir, names) };
  answers.set(key, answer);
  return answer.files;
}

async function readCommitted(cwd: string, gitDir: string, names: string[]) {
  const { stdout } = await tryGit(cwd, [`--git-dir=${gitDir}`, 'cat-file', '--batch'], {
    input: `${names.join('\n')}\n`,
    env: { GIT_NO_LAZY_FETCH: '1' },
  });
  const files: Record<string, string> = {};
  let at = 0;
  for (const name of names) {
    const start = stdout.indexOf('\n', at) + 1;
    const [, kind, size] = /^[\da-f]+ (\w+) (\d+)\n$/.exec(stdout.toString('latin1', at, start)) ?? [];
    at = size ? start + Number(size) + 1 : start;
    if (kind === 'blob') files[name] = stdout.toString('base64', start, at - 1);
  }
  return files;
}

/** The rules on the session's branch and the default one. They are kept too, in case the repository goes. */
async function committedRules(kept: KeptRules, dir: string, branch: Origin['branch']) {
  const { top, commonDir } = kept;
  if (!commonDir || !fs.existsSync(commonDir)) return kept.committed;
  const checkout = liveCheckout(top);
  const steps = isWithin(top, dir) ? relative(top, dir).split(sep).filter(Boolean) : [];
  const paths = [...steps.keys(), steps.length].map((depth) =>
    [...steps.slice(0, depth), REPOSITORY_RULE_FILE].join('/'),
  );
  const names = [...new Set([...DEFAULT_BRANCHES, branch ?? 'HEAD'])]
    .flatMap((revision) => paths.map((path) => `${revision}:${path}`))
    .filter((name) => !name.includes('\n'));
  const found = await committedFiles(commonDir, checkout?.top === top ? checkout.gitDir : commonDir, names);
  const others = Object.entries(kept.committed).filter(([name]) => !names.includes(name));
  const committed = { ...Object.fromEntries(others), ...found };
  saveKeptRules({ ...kept, committed: Object.fromEntries(Object.entries(committed).sort()) });
  return found;
}

async function copiesFor(dir: string, branch: Origin['branch']): Promise<RepositoryRuleFile[]> {
  const current = keepRules(dir);
  const workTrees = keptRulesAround(dir).filter(({ top }) => top !== current?.top);
  const copies: [name: string, content: string][] = [];
  for (const kept of current ? [current, ...workTrees] : workTrees) {
    for (const [path, { content }] of Object.entries(kept.saved)) {
      const folder = dirname(dirname(path));
      // A session may touch any folder below its own.
      if (isWithin(folder, dir) || isWithin(dir, folder)) copies.push([path, content]);
    }
    for (const [name, content] of Object.entries(await committedRules(kept, dir, branch)))
      copies.push([`${name} of ${kept.top}`, content]);
  }
  return copies.map(([name, content]) => ({ name, bytes: Buffer.from(content, 'base64'), isCopy: true }));
}

/** The same folder in the main work tree, if `dir` is or was in a linked one. */
function inMainWorkTree(dir: string) {
  return keptRulesAround(dir).flatMap(({ top, commonDir }) =>
    commonDir && basename(commonDir) === '.git' && dirname(commonDir) !== top
      ? [join(dirname(commonDir), relative(top, dir))]
      : [],
  );
}

/** Each different rule file once, the saved ones first. */
export async function repositoryRuleFiles({ folders, branch }: Origin) {
  const files: RepositoryRuleFile[] = folders
    .slice(0, 1)
    .flatMap(savedRuleFiles)
    .map((name) => ({ name, bytes: readIfThere(name) }));
  for (const folder of folders.map((each) => resolve(each))) {
    files.push(...(await copiesFor(folder, branch)));
    for (const main of inMainWorkTree(folder)) files.push(...(await copiesFor(main, undefined)));
  }
  return files.filter(
    ({ bytes }, at) => bytes && files.findIndex((file) => file.bytes?.equals(bytes)) === at,
  );
}

/** Whether the folder is gone, and nothing tells which repository it belonged to. */
export function isUntraced(dir: string) {
  const tops = [liveCheckout(dir)?.top, ...keptRulesAround(dir).map(({ top }) => top)];
  // A home that is a repository of settings says nothing about the projects in it.
  return !fs.existsSync(dir) && tops.every((top) => top === undefined || top === homedir());
}

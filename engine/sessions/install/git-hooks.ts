import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isMap, parseDocument } from 'yaml';
import { readIfThere } from '../../../store/base/files.js';
import { decodeText } from '../../../store/base/text/decode.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { git } from '../../../store/git/run.js';
import { callShim, FIND_SHIM, quoted } from '../../base/hook-script.js';
import { type Patch, unreadableSettings } from '../../base/patch.js';
import { blockPatch } from './patches.js';

const GIT_HOOKS = [
  'prepare-commit-msg',
  'commit-msg',
  'post-commit',
  'post-rewrite',
  'post-checkout',
  'pre-push',
];
const SHEBANG = '#!/bin/sh\n';
const IS_SHELL = /^#!.*[/ ](sh|bash|dash|zsh|ksh)\b.*\n/;
const ASIDE = '.before-daybook';

export interface GitHook extends Patch {
  /** A hook that cannot take shell lines is moved aside, and called from a script in its place. */
  wraps?: boolean;
}

function linesFor(name: string) {
  if (name !== 'post-rewrite') return [FIND_SHIM, callShim(`${name} "$@" </dev/null`)];
  // The rest of the hook reads the same input again.
  const input = ['$daybook_input', 'DAYBOOK'];
  return [
    FIND_SHIM,
    'daybook_input=$(cat)',
    callShim(`${name} "$@" <<DAYBOOK`),
    ...input,
    'exec <<DAYBOOK',
    ...input,
  ];
}

/**
 * A hook may be a symbolic link to a script that serves many hooks and checks its own name, so it must still be
 * called by that name.
 */
const linkWithOriginalName = (path: string) => join(dirname(path) + ASIDE, basename(path));

function hookAt(path: string): GitHook {
  const name = basename(path);
  const found = fs.lstatSync(path, { throwIfNoEntry: false });
  const aside = fs.lstatSync(path + ASIDE, { throwIfNoEntry: false });
  const text = readIfThere(path)?.toString() ?? '';
  const takesLines = !found || (found.isFile() && isExecutable(found) && IS_SHELL.test(text));
  if (takesLines && !(aside && text.includes(ASIDE)))
    return { ...blockPatch(path, linesFor(name), SHEBANG), isProgram: true };
  const earlier = (aside ?? found)?.isSymbolicLink() ? `"\${0%/*}${ASIDE}/${name}"` : `"$0${ASIDE}"`;
  const lines = [...linesFor(name), `[ ! -x ${earlier} ] || exec ${earlier} "$@"`];
  return { ...blockPatch(path, lines, SHEBANG), isProgram: true, wraps: true };
}

const isExecutable = ({ mode }: fs.Stats) => process.platform === 'win32' || (mode & 0o100) !== 0;

/** Returns the paths that it made. */
export function moveAside({ path }: GitHook) {
  if (!fs.lstatSync(path + ASIDE, { throwIfNoEntry: false })) fs.renameSync(path, path + ASIDE);
  if (!fs.lstatSync(path + ASIDE).isSymbolicLink()) return [path + ASIDE];
  fs.mkdirSync(dirname(linkWithOriginalName(path)), { recursive: true });
  fs.rmSync(linkWithOriginalName(path), { force: true });
  fs.symlinkSync(join('..', basename(dirname(path)), basename(path) + ASIDE), linkWithOriginalName(path));
  return [path + ASIDE, linkWithOriginalName(path)];
}

export function moveBack({ path }: GitHook) {
  if (fs.existsSync(path) || !fs.lstatSync(path + ASIDE, { throwIfNoEntry: false })) return;
  fs.renameSync(path + ASIDE, path);
  fs.rmSync(linkWithOriginalName(path), { force: true });
  const folder = dirname(linkWithOriginalName(path));
  if (fs.existsSync(folder) && fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
}

const hooksFolder = async (top: string) => resolve(top, await git(top, ['rev-parse', '--git-path', 'hooks']));

/** Husky writes its own folder anew on every install, and runs the files beside it with sh. */
const isHuskys = (folder: string) =>
  basename(folder) === '_' &&
  (basename(dirname(folder)) === '.husky' || fs.existsSync(join(folder, 'husky.sh')));

/** Git does not track husky's folder, so a new work tree lacks it. */
export async function lacksHusky({ top }: Checkout) {
  const folder = await hooksFolder(top);
  return isHuskys(folder) && !fs.existsSync(join(folder, 'post-commit'));
}

/** What to change so that git, as it is set up in this work tree, runs Daybook's hooks. */
export async function gitHooksOf({ top }: Checkout): Promise<GitHook[]> {
  const folder = await hooksFolder(top);
  if (isHuskys(folder))
    return GIT_HOOKS.map((name) => blockPatch(join(dirname(folder), name), linesFor(name)));
  if (fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) return [];
  const paths = GIT_HOOKS.map((name) => join(folder, name));
  const local = lefthookLocalFile(top);
  if (!local) return paths.map(hookAt);
  // Lefthook writes the hooks anew too, and renames those that it finds.
  const own = paths.filter((path) => !readIfThere(path)?.includes('call_lefthook'));
  const renamed = paths
    .map((path) => `${path}.old`)
    .filter((path) => readIfThere(path)?.includes('# daybook: begin'));
  const leftOver = renamed.map((path) => blockPatch(path, linesFor(basename(path, '.old')), SHEBANG));
  return [lefthookPatch(local), ...own.map(hookAt), ...leftOver];
}

function lefthookLocalFile(top: string) {
  const names = fs.readdirSync(top);
  const main = names.find((name) => /^\.?lefthook\.(ya?ml|toml|jsonc?)$/.test(name));
  const local =
    names.find((name) => /^\.?lefthook-local\./.test(name)) ?? main?.replace(/(?<=lefthook).*/, '-local.yml');
  return local && /\.ya?ml$/.test(local) ? join(top, local) : undefined;
}

function lefthookPatch(path: string): Patch {
  const read = async (content: Buffer | undefined) => {
    const document = parseDocument(content ? await decodeText(content) : '');
    if (document.errors[0]) throw unreadableSettings(path, document.errors[0].message.split('\n')[0] ?? '');
    return document;
  };
  return {
    path,
    async apply(content) {
      const document = await read(content);
      for (const name of GIT_HOOKS) {
        const run = `sh -c ${quoted(`${FIND_SHIM}; ${callShim(`${name} "$@"`)}`)} daybook {0}`;
        document.setIn(
          [name, 'commands', 'daybook'],
          document.createNode({ run, use_stdin: name === 'post-rewrite' }),
        );
      }
      return Buffer.from(document.toString({ lineWidth: 0 }));
    },
    async revert(content) {
      const document = await read(content);
      const isEmpty = (node: unknown) => isMap(node) && node.items.length === 0;
      for (const name of GIT_HOOKS.filter((name) => document.hasIn([name, 'commands', 'daybook']))) {
        document.deleteIn([name, 'commands', 'daybook']);
        for (const at of [[name, 'commands'], [name]]) if (isEmpty(document.getIn(at))) document.deleteIn(at);
      }
      return isEmpty(document.contents) ? undefined : Buffer.from(document.toString({ lineWidth: 0 }));
    },
  };
}

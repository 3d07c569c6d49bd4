// The files that a command line visibly writes. What a script or a build does can be seen only in snapshots.
import { posix } from 'node:path';
import { type Command, type Node, parse, type Redirect, type Word } from 'unbash';
import type { FileChange } from '../types.js';
import { changeFromTexts } from './changes.js';

const LONGEST_COMMAND = 200_000;
/** Most commands write nothing, and are not parsed. */
const MAY_WRITE = /(?<![2=-])>(?!&| ?\/dev\/)|\b(?:tee|g?sed|perl|rm|mv|cp|touch)\s/;
const WRITES_OUTPUT = /^&?>[>|]?$/;
const HAS_FLAG = {
  inPlace: /^(?:-[Enprlw0]*i|--in-place)/,
  recursive: /^(?:-[a-z]*[rRa]|--recursive|--cached)/,
};

/** `cwd` is where the command began, if not in the session's folder. */
export function changesFromCommand(command: string, cwd = '.'): FileChange[] | undefined {
  if (command.length > LONGEST_COMMAND || !MAY_WRITE.test(command)) return undefined;
  const finder = new ChangeFinder(cwd);
  try {
    for (const statement of parse(command).commands) finder.visit(statement);
  } catch (error) {
    // The line is nested more deeply than the stack allows.
    if (!(error instanceof RangeError)) throw error;
  }
  return finder.changes.length ? finder.changes : undefined;
}

/** Undefined for a word whose value only the shell knew. */
const literal = (word: Word | undefined) =>
  word && !/^~|[$`*?{[]/.test(word.text.replace(/'[^']*'/g, '')) ? word.value : undefined;

class ChangeFinder {
  readonly changes: FileChange[] = [];

  /** `folder` becomes undefined after a `cd` to a place that the line does not spell out. */
  constructor(private folder: string | undefined) {}

  /** Loops and conditions are left out, since the line does not show what of them ran. */
  visit(node: Node, piped?: string) {
    if (node.type === 'Command') return this.#command(node, piped);
    if (node.type === 'Statement') {
      this.visit(node.command);
      this.#redirects(node.redirects, undefined);
    } else if (node.type === 'Subshell') {
      const { folder } = this;
      this.visit(node.body);
      this.folder = folder;
    } else if (node.type === 'BraceGroup') this.visit(node.body);
    else if (node.type === 'Pipeline') {
      node.commands.forEach((stage, at) => this.visit(stage, textPrintedBy(node.commands[at - 1])));
    } else if ('commands' in node) for (const inner of node.commands) this.visit(inner);
  }

  #command(command: Command, piped: string | undefined) {
    const isGit = command.name?.value === 'git';
    const [name, ...words] = isGit ? command.suffix : [command.name, ...command.suffix];
    const program = name?.value ?? '';
    const args = words.filter((word) => word !== undefined);
    const has = (flag: RegExp) => args.some(({ value }) => flag.test(value));
    const operands = args.filter(({ value }) => !value.startsWith('-'));
    this.#redirects(command.redirects, textPrintedBy(command));

    if (program === 'cd' || program === 'pushd') this.folder = this.#resolve(literal(operands[0]));
    else if (program === 'tee') for (const file of operands) this.#add(file, hereText(command) ?? piped);
    else if (program === 'touch' || (program === 'rm' && !has(HAS_FLAG.recursive))) {
      for (const file of operands) this.#add(file);
    } else if ((program === 'mv' || program === 'cp') && operands.length === 2 && !has(HAS_FLAG.recursive)) {
      this.#copy(operands, program === 'mv');
    } else if (/^(?:g?sed|perl)$/.test(program) && has(HAS_FLAG.inPlace)) {
      for (const file of filesAfterScript(args)) this.#add(file);
    }
  }

  #redirects(redirects: Redirect[], text: string | undefined) {
    for (const { operator, fileDescriptor = 1, target } of redirects)
      if (WRITES_OUTPUT.test(operator) && fileDescriptor === 1) this.#add(target, text);
  }

  #copy([from, to]: Word[], isMove: boolean) {
    const source = literal(from);
    const target = literal(to);
    if (isMove) this.#add(from);
    if (source && target && /(?:\/|^\.\.?)$/.test(target))
      this.#addPath(posix.join(target, posix.basename(source)));
    else this.#add(to);
  }

  #add(word: Word | undefined, text?: string) {
    this.#addPath(literal(word), text);
  }

  #addPath(named: string | undefined, text?: string) {
    const path = this.#resolve(named);
    if (!path || path.startsWith('/dev/')) return;
    this.changes.push(text ? changeFromTexts(path, '', text) : { path, added: 0, removed: 0 });
  }

  #resolve(path: string | undefined) {
    if (!path) return undefined;
    if (/^(?:\/|[A-Za-z]:[\\/])/.test(path)) return path;
    return this.folder && posix.join(this.folder, path);
  }
}

const hereText = ({ redirects }: Command) =>
  redirects.find(({ operator }) => /^<<-?$/.test(operator))?.content;

/** What a command prints, where the line itself holds the text. */
function textPrintedBy(node: Node | undefined) {
  if (node?.type !== 'Command') return undefined;
  if (node.name?.value === 'cat' && node.suffix.length === 0) return hereText(node);
  const words = node.suffix.map(literal);
  const isPlain = words.every((word) => word !== undefined) && !words[0]?.startsWith('-');
  return node.name?.value === 'echo' && isPlain ? words.join(' ') : undefined;
}

/** The script follows `-e`, or else is the first operand. On macOS, `-i` is followed by an empty word. */
function filesAfterScript(args: Word[]) {
  const isScriptFlag = (word: Word | undefined) =>
    /^-(?:[a-zA-Z0-9]*[ef]|-expression)$/.test(word?.value ?? '');
  const operands = args.filter(
    ({ value }, at) => value !== '' && !value.startsWith('-') && !isScriptFlag(args[at - 1]),
  );
  return args.some(isScriptFlag) ? operands : operands.slice(1);
}

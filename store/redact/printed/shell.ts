// Follows a command line's output through pipes, substitutions and variables, to see whether a credential is shown.
import { type Command, type Node, parse, type Redirect, type Word, type WordPart } from 'unbash';
import { mayPrint, namesCredential, type Printing, printingOf } from './programs.js';

/** What reaches the output: a credential, or the `other` output of some program. */
type Shown = Printing | 'other';

const DEEPEST = 6;
const LONGEST_COMMAND = 100_000;
const wordsOf = (text: string) => new Set(text.split(/\s+/));

/** They run the rest of their arguments, after some of their own. */
const LAUNCHERS =
  wordsOf(`sudo doas env command exec time timeout nice nohup stdbuf npx bunx uvx wsl xargs ssh
  docker podman kubectl oc op doppler infisical aws-vault chamber direnv dotenv dotenvx heroku railway uv poetry
  bundle mise pnpm yarn npm builtin`);
const NEEDS_VERB =
  /^(?:docker|podman|kubectl|oc|op|doppler|infisical|aws-vault|chamber|heroku|railway|pnpm|yarn|npm)$/;
const SHELLS = wordsOf('sh bash zsh dash ksh ash fish pwsh powershell cmd su');
/** What they are given comes out again, whole or in part. */
const FILTERS =
  wordsOf(`cat tee head tail cut tr sed awk grep egrep rg jq yq base64 base32 sort uniq xargs rev
  fold column less more strings python python3 node ruby perl select-string out-string`);
const PRINTERS = wordsOf('echo printf print write-output write-host');
const SILENT = wordsOf(
  'cd pushd export set unset source . true false : test [ sleep mkdir local declare read',
);
const VARIABLE = /^\$\{?(?:env:)?(\w+)/i;

const programOf = (word = '') =>
  (word.split(/[\\/]/).at(-1) ?? '').toLowerCase().replace(/\.(?:exe|cmd)$/, '');

const isDiverted = (redirects: Redirect[]) =>
  redirects.some(
    ({ operator, fileDescriptor = 1, target }) =>
      /^&?>[>|]?$/.test(operator) && fileDescriptor === 1 && !/^\/dev\/(?:std|tty)/.test(target?.value ?? ''),
  );

export const isCredential = (shown: Shown) => shown !== 'other';

/** Reads the commands of one shell, in order. It remembers the variables that were given a credential. */
export class ShellReader {
  readonly #holders = new Set<string>();
  #depth = 0;

  read(line: string): Shown[] {
    if (this.#depth >= DEEPEST || line.length > LONGEST_COMMAND) return ['other'];
    if (this.#depth === 0 && this.#holders.size === 0 && !mayPrint(line)) return ['other'];
    this.#depth++;
    try {
      // PowerShell and cmd spell a variable in their own ways.
      const posix = line.replace(/\$env:(?=\w)/gi, '$').replace(/%([A-Z_]{4,})%/g, '$$$1');
      return this.#all(parse(posix).commands);
    } catch (error) {
      if (error instanceof RangeError) return ['other'];
      throw error;
    } finally {
      this.#depth--;
    }
  }

  #all(nodes: readonly (Node | undefined)[]) {
    return nodes.flatMap((node) => (node ? this.#node(node) : []));
  }

  #node(node: Node): Shown[] {
    if ('redirects' in node && isDiverted(node.redirects)) return [];
    if (node.type === 'Command') return this.#command(node);
    if (node.type === 'Statement') return this.#node(node.command);
    if (node.type === 'Pipeline') return this.#pipeline(node.commands);
    if (node.type === 'If') return this.#all([node.clause, node.then, node.else]);
    if (node.type === 'Case') return this.#all(node.items.map(({ body }) => body));
    if ('commands' in node) return this.#all(node.commands);
    return 'body' in node && typeof node.body === 'object' ? this.#node(node.body) : [];
  }

  #pipeline(stages: Node[]) {
    let shown: Shown[] = [];
    for (const stage of stages) {
      const own = this.#node(stage);
      const program = stage.type === 'Command' ? programOf(stage.name?.value) : 'cat';
      const passesOn = FILTERS.has(program) && own.length > 0 && shown.some(isCredential);
      if (!passesOn) shown = own;
    }
    return shown;
  }

  #command({ name, prefix, suffix, redirects }: Command): Shown[] {
    const program = programOf(name?.value);
    for (const { name: variable = '', value } of prefix)
      if (this.#inWord(value).some(isCredential)) this.#holders.add(variable);
    for (const word of SILENT.has(program) ? suffix : [])
      if (this.#inWord(word).some(isCredential)) this.#holders.add(word.text.split('=')[0] ?? '');
    const files = redirects.flatMap(({ operator, target }) => (operator === '<' && target) || []);
    if (!name) return [];

    const inputs = redirects.flatMap(
      ({ operator, target, body }) => (operator === '<<<' ? target : body) ?? [],
    );
    const substituted = suffix.filter(({ text }) => text.startsWith('<('));
    const shownWords = PRINTERS.has(program)
      ? suffix
      : FILTERS.has(program)
        ? [...inputs, ...substituted]
        : [];
    // In PowerShell, a variable on its own prints its value.
    const isLoneVariable = suffix.length === 0 && VARIABLE.test(name.text);
    const expanded = (isLoneVariable ? [name] : shownWords).flatMap((word) => this.#inWord(word));
    if (expanded.some(isCredential) || PRINTERS.has(program)) return expanded;

    const script = redirects.find(({ content }) => content)?.content;
    if (script && (SHELLS.has(program) || program === 'ssh')) return this.read(script);
    return this.#program([name, ...suffix, ...files].map(({ value }) => value));
  }

  #program([first, ...args]: string[]): Shown[] {
    const program = programOf(first);
    const printing = printingOf(program, args);
    if (printing) return [printing];
    if (program === 'printenv' && args.some((name) => this.#holders.has(name))) return ['value'];
    if (program === 'eval') return this.read(args.join(' '));
    const flag = SHELLS.has(program) ? args.findIndex((arg) => /^(?:-[a-z]*c|-command|\/c)$/i.test(arg)) : -1;
    if (flag >= 0) return this.read(args.slice(flag + 1).join(' '));
    if (LAUNCHERS.has(program)) return this.#launched(program, args);
    return SILENT.has(program) ? [] : ['other'];
  }

  /** Each launcher has flags of its own, so the command is looked for at each of the next words. */
  #launched(launcher: string, args: string[]): Shown[] {
    const verb = args.findIndex((arg) => /^(?:exec|run|dlx)$/.test(arg));
    if (NEEDS_VERB.test(launcher) && verb < 0) return ['other'];
    for (const [at, word] of args.slice(0, 12).entries()) {
      const program = programOf(word);
      if (at <= verb && NEEDS_VERB.test(launcher)) continue;
      // The words after a launcher inside this one are tried here anyway.
      if (LAUNCHERS.has(program) && !printingOf(program, args.slice(at + 1))) continue;
      const isLine = launcher === 'ssh' && word.includes(' ');
      const shown = isLine ? this.read(word) : this.#program(args.slice(at));
      if (shown.some(isCredential)) return shown;
    }
    return ['other'];
  }

  #inWord(word: Word | undefined): Shown[] {
    return (word?.parts ?? []).flatMap((part) => this.#inPart(part));
  }

  #inPart(part: WordPart): Shown[] {
    if (part.type === 'DoubleQuoted') return part.parts.flatMap((inner) => this.#inPart(inner));
    if (part.type === 'CommandExpansion' || part.type === 'ProcessSubstitution') {
      // `$(<file)` is short for `$(cat file)`.
      return this.read(part.text.replace(/^[$<>]\(|^`|[)`]$/g, '').replace(/^\s*</, 'cat '));
    }
    if (part.type !== 'SimpleExpansion' && part.type !== 'ParameterExpansion') return [];
    // These tell only how long a value is, or whether there is one.
    if (part.type === 'ParameterExpansion' && (part.length || part.operator?.endsWith('+'))) return [];
    const name = VARIABLE.exec(part.text)?.[1] ?? '';
    return [namesCredential(name) || this.#holders.has(name) ? 'value' : 'other'];
  }
}

import { Command } from '@commander-js/extra-typings';
import manifest from '../package.json' with { type: 'json' };
import { commandsByTask, groups } from './commands/index.js';
import type { Env } from './env.js';
import { describeBuild, thisBuild } from '../store/base/package.js';

function versionText(args: readonly string[]) {
  const { signed_rules, ...build } = thisBuild();
  return args.includes('--json') ? JSON.stringify(build) : describeBuild();
}

/** The command tree. When `args` name a command, no other is loaded. */
export async function buildProgram(args: readonly string[], env: Env): Promise<Command> {
  const asksVersion = args.includes('--version') || args.includes('-V');
  const program = new Command('daybook')
    .description(manifest.description)
    .version(asksVersion ? versionText(args) : '')
    .exitOverride()
    .configureOutput({ outputError: () => undefined })
    .configureHelp({ showGlobalOptions: true })
    .option('--ledger <dir>', 'the ledger to use')
    .option('--json', 'print one JSON document')
    .option('-y, --yes', 'go ahead without asking');
  program.hook('preAction', () => {
    const { ledger, json = false, yes = false } = program.opts();
    Object.assign(env, { namedLedger: ledger, json, yes });
  });

  const words = `${args.filter((arg, at) => !arg.startsWith('-') && args[at - 1] !== '--ledger').join(' ')} `;
  const all = Object.entries(commandsByTask).flatMap(([task, commands]) =>
    Object.entries(commands).map(([name, load]) => ({ task, name, load })),
  );
  const named = all.filter(({ name }) => words.startsWith(`${name} `));
  const loaded = await Promise.all(
    (named.length || asksVersion ? named : all).map(async ({ task, name, load }) => ({
      task,
      name,
      define: (await load()).default,
    })),
  );
  for (const { task, name, define } of loaded) {
    program.commandsGroup(`${task}:`);
    define(commandAt(program, name.split(' ')), env);
  }
  program.commandsGroup('Learn more:').helpCommand('help [command]', "Show a command's options");
  return program;
}

function commandAt(program: Command, words: string[]): Command {
  return words.reduce((parent: Command, word, at) => {
    const existing = parent.commands.find((command) => command.name() === word) as Command | undefined;
    return (
      existing ??
      parent
        .command(word, { hidden: word === 'hook' })
        .description(groups[words.slice(0, at + 1).join(' ')] ?? '')
    );
  }, program);
}

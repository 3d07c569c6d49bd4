import { Env } from '../../cli/env.js';
import { buildProgram } from '../../cli/program.js';

/** Every command, the program itself first, each with its whole name. */
export async function allCommands() {
  const below = (command, name) => [
    { name, command },
    ...command.commands.flatMap((inner) => below(inner, `${name} ${inner.name()}`)),
  ];
  return below(await buildProgram([], new Env()), 'daybook');
}

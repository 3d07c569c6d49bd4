import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { commandsByTask } from '../../cli/commands/index.js';
import { packagePath } from '../../store/base/package.js';
import { allCommands } from './command-tree.js';

const PAGE = packagePath('docs/commands.md');
const OPENING = `# Commands

<!-- \`npm run generate\` writes this page from the commands themselves. -->

Each command prints its part of this page with \`--help\`. [Scripts and programs](scripting.md) has the exit codes and the form of errors. These options work everywhere:
`;

const escaped = (text) => text.replace(/`[^`]*`|([<*_[\\])/g, (all, sign) => (sign ? `\\${sign}` : all));

function sectionOf({ name, command }) {
  const help = command.createHelp();
  const items = [
    ...command.registeredArguments.map((each) => [each.name(), help.argumentDescription(each)]),
    ...command.options
      .filter(({ hidden }) => !hidden)
      .map((each) => [each.flags, help.optionDescription(each)]),
  ];
  const list = items.flatMap(([term, text]) => (text ? `- \`${term}\`: ${escaped(text)}\n` : [])).join('');
  if (!command.parent) return `${OPENING}\n${list}`;
  const usage = command.commands.length ? '' : command.usage().replace('[options]', '').trim();
  const heading = `${command.parent.parent ? '####' : '###'} \`${`${name} ${usage}`.trim()}\``;
  return `${taskOpenedBy(command)}${heading}\n\n${escaped(command.description())}.\n\n${list}`;
}

/** The heading of a task, if this is its first command. */
function taskOpenedBy(command) {
  const task = command.helpGroup();
  const first = command.parent.commands.find((each) => each.helpGroup() === task);
  return task && first === command ? `## ${task.replace(/:$/, '')}\n\n` : '';
}

test('the help lists every command under its task, and none under a general heading', async () => {
  const [{ command: program }] = await allCommands();
  const sections = program.helpInformation().split('\n\n');
  for (const [task, commands] of Object.entries(commandsByTask)) {
    const firstWords = new Set(Object.keys(commands).map((name) => name.split(' ')[0]));
    firstWords.delete('hook');
    const section = sections.find((text) => text.startsWith(`${task}:\n`));
    expect(section.match(/(?<=^ {2})[\w-]+/gm), task).toEqual([...firstWords]);
  }
  expect(sections.filter((text) => text.startsWith('Commands:'))).toEqual([]);
});

test('the reference is what the commands say, and every command and option says what it is for', async () => {
  const shown = (await allCommands()).filter(({ name }) => name !== 'daybook hook');
  const silent = shown.filter(
    ({ command }) =>
      !command.description() || command.options.some((each) => !each.description && !each.hidden),
  );
  expect(silent.map(({ name }) => name)).toEqual([]);
  const page = await format(shown.map(sectionOf).join('\n'), {
    ...(await resolveConfig(PAGE)),
    filepath: PAGE,
  });
  await expect(page).toMatchFileSnapshot(PAGE);
});

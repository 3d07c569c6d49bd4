// Each script asks the command itself, so none goes out of date. With no candidate, the shell offers files.
import type { CommandUnknownOpts } from '@commander-js/extra-typings';

export const COMPLETION_SCRIPTS = {
  bash: `_daybook() {
  COMPREPLY=($(daybook completion bash -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _daybook daybook`,
  zsh: `#compdef daybook
_daybook() {
  local -a found
  found=(\${(f)"$(daybook completion zsh -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -- $found; else _files; fi
}
if [[ $funcstack[1] == _daybook ]]; then _daybook; else compdef _daybook daybook; fi`,
  fish: `function __daybook
  set -l word (commandline -ct)
  set -l found (daybook completion fish -- (commandline -opc)[2..-1] "$word" 2>/dev/null)
  if set -q found[1]; printf '%s\\n' $found; else; __fish_complete_path "$word"; end
end
complete -c daybook -f -a '(__daybook)'`,
};

/** What the last of `words`, which is being typed, may become. */
export function candidatesFor(program: CommandUnknownOpts, words: string[]) {
  const help = program.createHelp();
  const partial = words.at(-1) ?? '';
  let command = program;
  let position = 0;
  const options = () => [...help.visibleOptions(command), ...(command === program ? [] : program.options)];
  const starting = (names: readonly string[] = []) =>
    [...new Set(names)].filter((name) => name.startsWith(partial));
  for (let at = 0; at < words.length - 1; at++) {
    const word = words[at];
    if (word === '--') return [];
    const option = options().find(({ long, short }) => word === long || word === short);
    if (option?.required && ++at === words.length - 1) return starting(option.argChoices);
    const inner = command.commands.find((each) => each.name() === word);
    if (inner) command = inner;
    else if (!option) position++;
  }
  if (partial.startsWith('-')) return starting(options().flatMap(({ long }) => long ?? []));
  if (command.commands.length) return starting(help.visibleCommands(command).map((each) => each.name()));
  return starting(command.registeredArguments[position]?.argChoices);
}

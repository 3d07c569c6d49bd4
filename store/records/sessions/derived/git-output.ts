// What git and its hosts' tools printed in a session tells of the repository that it ran in.
import type { Entry } from '../../../transcripts/types.js';
import { remoteId } from '../project.js';

const READ_LENGTH = 4000;
/** What such a command prints may be about another repository. */
const GOES_ELSEWHERE = /(?:^|[\s;&|(])(?:cd|pushd|ssh|clone|submodule|-C|-R|--repo|--git-dir|GIT_DIR)\b/;
const SWITCHED = /^Switched to (?:a new |and reset )?branch '(.+)'$/gm;
const COMMITTED = /^\[[^\]\n]+ ([0-9a-f]{7,64})\] (.+)$/gm;
const ADDRESS = String.raw`((?:https?|ssh):\/\/\S+|(?:\w+@)?[\w-]+(?:\.[\w-]+)+:\S+)`;
const REMOTES = [
  { command: /\bgit push\b/, output: RegExp(`^To ${ADDRESS}$`, 'm') },
  {
    command: /\bgit (?:fetch|pull)(?: -\S+)*(?: origin\b|\s*(?:$|[;&|]|2>))/,
    output: RegExp(`^From ${ADDRESS}$`, 'm'),
  },
  { command: /\bgit remote -v/, output: RegExp(String.raw`^origin\s+${ADDRESS} \(fetch\)`, 'm') },
  {
    command: /\bgit (?:remote get-url origin|config (?:--get )?remote\.origin\.url)/,
    output: RegExp(`^${ADDRESS}$`, 'm'),
  },
  { command: /\b(?:gh pr|glab mr) create\b/, output: /^(https:\/\/\S+?)\/(?:pull|-\/merge_requests)\/\d+$/m },
];

interface Finding {
  cwd: string | undefined;
  switched?: { from: string; branch: string };
  remote?: string;
  commits: { id: string; commit: string; subject: string; at: string | null }[];
}

export class GitOutput {
  readonly #findings = new Map<string, Finding>();

  add({ id, ts, command, cwd, tool_output, subagent }: Entry) {
    if (!command || !tool_output || !/\b(?:git|gh|glab) /.test(command)) return;
    // Later lines are mostly the text of a commit or a pull request.
    const [firstLine = ''] = command.split('\n', 1);
    if (GOES_ELSEWHERE.test(firstLine) || /^\s*cd /m.test(command)) return;
    const output = tool_output.slice(0, READ_LENGTH);
    const branch = /\bgit (?:checkout|switch)\b/.test(command) && [...output.matchAll(SWITCHED)].at(-1)?.[1];
    const [address] = REMOTES.flatMap(
      (each) => (each.command.test(command) && each.output.exec(output)?.[1]) || [],
    );
    const switched = branch && ts && subagent === undefined ? { from: ts, branch } : undefined;
    const printed = /\bgit commit\b/.test(command) ? [...output.matchAll(COMMITTED)] : [];
    const commits = printed.map(([, commit = '', subject = '']) => ({ id, commit, subject, at: ts }));
    if (switched || address || commits.length)
      this.#findings.set(
        id,
        structuredClone({ cwd, switched, remote: address && remoteId(address), commits }),
      );
  }

  /** What the commands that ran in `folder` showed: each commit and change of branch, and the remote that was named most. */
  about(folder: string | undefined) {
    const findings = [...this.#findings.values()].filter(({ cwd = '.' }) => cwd === '.' || cwd === folder);
    const named = findings.flatMap(({ remote }) => remote ?? []);
    const countOf = (remote: string) => named.filter((each) => each === remote).length;
    return {
      commits: findings.flatMap(({ commits }) => commits),
      switches: findings.flatMap(({ switched }) => switched ?? []),
      remote: [...new Set(named)].sort((a, b) => countOf(b) - countOf(a))[0],
    };
  }
}

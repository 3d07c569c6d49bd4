import { usageError } from '../../../store/base/errors.js';
import { decodeText } from '../../../store/base/text/decode.js';
import { formatChoices, plural } from '../../../store/base/text/format.js';
import { shellWord } from '../../../store/base/text/shell-word.js';
import { purge, type PurgePreview } from '../../../store/health/secrets/purge.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { parsePurgeTexts } from '../../../store/sync/purge/texts.js';
import { defineCommand } from '../../command.js';
import type { Env } from '../../env.js';
import { readHidden } from '../../hidden-input.js';
import { correctOtherCopies } from '../../other-copies.js';
import { pathLines } from '../../path-list.js';
import { atTerminal, paint } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('Remove texts from the ledger, its history, its remote and every clone')
    .argument('[file]', 'a text to remove on each line; - is standard input')
    .option('--again', 'in place of a file: remove the texts of earlier purges, where they have come back')
    .action(async (file, { again }) => {
      if ((file === undefined) === !again)
        throw usageError(
          'Name a file of texts, or give --again.',
          '`daybook redact purge -` asks for one text.',
        );
      const ledger = await env.ledger();
      const result = await purge(ledger, file === undefined ? new Map() : await readTexts(env, file), {
        interactive: atTerminal(),
        confirm: (preview) => env.confirm(describePreview(preview)),
      });
      const sites_rebuilt = await correctOtherCopies(env, ledger);
      const out_of_reach = outOfReach(result, file);
      const advice = 'Rotate the key now: anybody who read it still knows it.';
      const limits = ['', 'A purge cannot reach:', ...out_of_reach.map((place) => `  - ${place}`)];
      env.print({ ...result, sites_rebuilt, out_of_reach, advice }, () =>
        [...describeResult(result, ledger), ...(result.commits ? limits : []), '', advice].join('\n'),
      );
    }),
);

const readTexts = async (env: Env, file: string) =>
  parsePurgeTexts(
    file === '-' ? await readHidden('Text to purge', env) : await decodeText(await env.readInput(file)),
  );

const whatIsRemoved = ({ texts, lines_not_found }: PurgePreview) =>
  texts ? plural(texts - lines_not_found.length, 'text') : 'the texts that came back';

function describeNotFound({ texts, lines_not_found: lines }: PurgePreview) {
  const which = texts === 1 ? 'the text' : `the text on line ${formatChoices(lines.map(String))}`;
  return `No commit holds ${which}. If it is mistyped, the real one is still in the ledger.`;
}

function describePreview(preview: PurgePreview) {
  const { files, commits, remote, remote_refs, lines_not_found } = preview;
  return [
    ...pathLines(files),
    commits > 0 &&
      `This removes ${whatIsRemoved(preview)} from ${plural(files.length, 'file')} for good, and rewrites ${plural(commits, 'commit')}, which lose any signature.`,
    remote_refs.length > 0 && `It replaces ${remote_refs.join(', ')} at ${remote}.`,
    lines_not_found.length > 0 &&
      `${describeNotFound(preview)}\nGoing ahead stores its fingerprint all the same, to keep it out from now on. Readers of the ledger can test guesses against that.`,
  ]
    .filter(Boolean)
    .join('\n');
}

function describeResult(result: PurgePreview, { dir }: Ledger) {
  const { files, commits, remote, lines_not_found, record } = result;
  const git = `git -C ${shellWord(dir)}`;
  return [
    commits
      ? `Purged ${whatIsRemoved(result)} from ${plural(files.length, 'file')}, and rewrote ${plural(commits, 'commit')}.`
      : 'Nothing was removed.',
    lines_not_found.length > 0 && paint('yellow', describeNotFound(result)),
    result.texts > 0 &&
      `A fingerprint was stored in ${record}, so the text will be hidden in whatever is stored later.`,
    commits === 0 && `To stop hiding it:  ${git} rm ${record} && ${git} commit -m "Withdraw a purge"`,
    remote && 'Every other clone drops it at its next `daybook sync`, and keeps its unpushed work.',
  ].filter(Boolean);
}

function outOfReach(
  { remote, remote_cleaned, kept_as_ids }: Awaited<ReturnType<typeof purge>>,
  file: string | undefined,
) {
  return [
    file !== undefined && file !== '-' && `${file}, which you should now delete`,
    remote &&
      !remote_cleaned &&
      `old commits that ${remote} keeps for a while, in its caches, forks and pull requests: ask the host to remove them`,
    remote &&
      'clones until they sync, and those with a Daybook that has no `redact purge`, which would push the text back',
    'a published site, until you publish it again; exports, backups and CI logs',
    "the agents' own transcripts, code repositories and their snapshots",
    'runs that have not ended, and what an engine set aside: `daybook doctor` names that folder',
    'pieces of the text, and the text inside a picture or a compressed file',
    kept_as_ids > 0 && `${plural(kept_as_ids, 'place')} where the text is a record's own id`,
  ].filter((place) => typeof place === 'string');
}

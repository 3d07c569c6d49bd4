import { decodeText } from '../../../store/base/text/decode.js';
import { plural } from '../../../store/base/text/format.js';
import { purge, type PurgePreview } from '../../../store/health/secrets/purge.js';
import { parsePurgeTexts } from '../../../store/sync/purge/texts.js';
import { defineCommand } from '../../command.js';
import { readHidden } from '../../hidden-input.js';
import { correctOtherCopies } from '../../other-copies.js';
import { atTerminal } from '../../terminal.js';

const FILES_IN_PREVIEW = 20;

export default defineCommand((command, env) =>
  command
    .description('Remove texts from the ledger, its history, its remote and every clone')
    .argument('<file>', 'a text to remove on each line; - is standard input')
    .action(async (file) => {
      const ledger = await env.ledger();
      const content =
        file === '-' ? await readHidden('Text to purge', env) : await decodeText(await env.readInput(file));
      const result = await purge(ledger, parsePurgeTexts(content), {
        interactive: atTerminal(),
        confirm: (preview) => env.confirm(describePreview(preview)),
      });
      const sites_rebuilt = await correctOtherCopies(env, ledger);
      const out_of_reach = outOfReach(result, file);
      const advice = 'Rotate the key now: anybody who read it still knows it.';
      env.print({ ...result, sites_rebuilt, out_of_reach, advice }, () =>
        [
          describeResult(result),
          '',
          'A purge cannot reach:',
          ...out_of_reach.map((place) => `  - ${place}`),
          '',
          advice,
        ].join('\n'),
      );
    }),
);

function describePreview({ texts, files, commits, remote, remote_refs }: PurgePreview) {
  if (commits === 0)
    return `No commit holds ${texts === 1 ? 'the text' : 'any of the texts'}. A purge still keeps it out of the ledger from now on.`;
  const more = files.length - FILES_IN_PREVIEW;
  return [
    ...files.slice(0, FILES_IN_PREVIEW).map((path) => `  ${path}`),
    ...(more > 0 ? [`  and ${plural(more, 'more file')}`] : []),
    `This removes ${plural(texts, 'text')} from ${plural(files.length, 'file')} for good, and rewrites ${plural(commits, 'commit')}, which lose any signature.`,
    ...(remote_refs.length ? [`It replaces ${remote_refs.join(', ')} at ${remote}.`] : []),
  ].join('\n');
}

function describeResult({ texts, files, commits, remote }: PurgePreview) {
  const done = commits
    ? `Purged ${plural(texts, 'text')} from ${plural(files.length, 'file')}, and rewrote ${plural(commits, 'commit')}.`
    : 'No commit here held it. Check the spelling if you expected one to.';
  const clones = remote
    ? ' Every other clone drops it at its next `daybook sync`, and keeps its unpushed work.'
    : '';
  return `${done}\nIt will be hidden in whatever is stored later.${clones}`;
}

function outOfReach(
  { remote, remote_cleaned, kept_as_ids }: Awaited<ReturnType<typeof purge>>,
  file: string,
) {
  return [
    file !== '-' && `${file}, which you should now delete`,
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

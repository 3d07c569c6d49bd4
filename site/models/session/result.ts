// A session's summary, key moments, plan and changed files, which stand above its transcript.
import { KB } from '../../../store/base/limits.js';
import { oneLine } from '../../../store/base/text/clip.js';
import { plural } from '../../../store/base/text/format.js';
import type { ShownSession } from '../../../store/queries/session.js';
import { summaryText } from '../../../store/records/sessions/summaries/markdown.js';
import { hasWrittenText, planTitle, statedPlan } from '../../../store/records/sessions/summaries/summary.js';
import type { Attachments } from '../attachments.js';
import { brief } from '../elements.js';
import { fitting } from '../weight.js';
import { permalinkOf, type Result } from './items.js';

const SECTION_BYTES = 16 * KB;
const MOST_FILES = 40;
const LABELLED_LINE = /^(Asked|Last answer): (.*)/s;

export function resultOf(shown: ShownSession, attachments: Attachments, standsAlone: boolean): Result {
  const { summary } = shown;
  const some = <Item>(items: Item[]) => (standsAlone ? items : fitting(items, SECTION_BYTES));
  const actions = summary.key_actions.map((action) => `- ${oneLine(action)}`).join('\n');
  const isWritten = hasWrittenText(summary);
  const text = [isWritten && summaryText(summary), actions].filter(Boolean).join('\n\n');
  const moments = [
    ...summary.aha_moments.map(({ type, highlight, why, entry_id }) =>
      momentOf(type, highlight, why, entry_id),
    ),
    ...summary.sageox_insights.map(({ topic, insight, impact, entry_id }) =>
      momentOf(topic, insight, impact, entry_id),
    ),
  ];
  const plan = statedPlan(summary);
  // A diagram in the plan is drawn there.
  const diagrams = summary.diagrams.filter((diagram) => !plan?.includes(diagram)).slice(0, 3);

  const openTasks = summary.open_todos.length
    ? [{ label: 'Left open', body: attachments.typed(summary.open_todos.join('\n'), 4 * KB) }]
    : [];

  const edits = editsOf(shown);
  const changed = summary.files_changed;
  const files = some(
    changed.slice(0, standsAlone ? undefined : MOST_FILES).map(({ path, added, removed }) => {
      const edit = edits.find((edit) => edit.path === path || edit.path.endsWith(`/${path}`));
      return { path: brief(path, 160), added, removed, to: edit && permalinkOf(edit.id) };
    }),
  );
  const listing = () =>
    changed.map(({ path, added, removed }) => `+${added}\t-${removed}\t${path}\n`).join('');
  return {
    summary: text ? attachments.prose(text, SECTION_BYTES) : undefined,
    lines: some([...(isWritten ? [] : computedLines(summary.summary, attachments)), ...openTasks]),
    scoreReason: brief(summary.score_reason ?? '', 400),
    moments: some(moments),
    planTitle: planTitle(summary),
    plan: plan ? attachments.prose(plan, SECTION_BYTES * 2) : undefined,
    diagrams: diagrams.map((diagram) => attachments.diagram(diagram)),
    filesTitle: `${plural(changed.length, 'file')} changed`,
    files,
    allFiles:
      files.length < changed.length
        ? { text: 'List them all', to: attachments.textFile(listing()).to }
        : undefined,
  };
}

/** Its last line counts the work, and a line without a label before that says how the session ended. */
function computedLines(text: string, attachments: Attachments) {
  const lines = text.split('\n').filter(Boolean);
  return lines.map((line, at) => {
    const [, label = at === lines.length - 1 ? 'Work' : 'Ending', said = line] =
      LABELLED_LINE.exec(line) ?? [];
    return { label, body: attachments.typed(said, 4 * KB) };
  });
}

const momentOf = (kind = '', text = '', why = '', entryId = '') => ({
  kind: brief(kind, 30),
  text: brief(text, 400),
  why: brief(why, 400),
  to: permalinkOf(entryId),
});

const editsOf = ({ entries, subagents }: ShownSession) =>
  [...entries, ...subagents.flatMap((subagent) => subagent.entries)].flatMap(({ id, changes = [] }) =>
    changes.map(({ path }) => ({ id, path: path.replaceAll('\\', '/') })),
  );

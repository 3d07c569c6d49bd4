import type { SessionFacts } from '../../../transcripts/types.js';
import { realBranch } from '../branch.js';
import type { SessionDraft } from '../draft.js';
import { nameOfFolder, newSessionFolder, shortIdOfFolder } from '../identity.js';
import { metaSchema, type Stream, type Observed } from '../meta.js';
import { combineObserved, inTimeOrder } from '../observed.js';
import { type FiledCopy, takeoversOf } from '../people/turn-owners.js';
import { isBetterKnown, type Project, projectOf, remoteId } from '../project.js';
import type { ShortEntry } from '../short-entries.js';
import { combineSummaries, laterSummary } from '../summaries/combine.js';
import { projectPath } from '../summaries/files-changed.js';
import { readSummary } from '../summary.js';
import { withoutUndefined } from '../transcript.js';
import type { Turn } from '../turns.js';
import type { Usage } from '../usage.js';
import type { Digest } from './digest.js';
import { versionsFor } from './versions.js';

/** What is known of the records besides what they say. */
interface Records {
  streams: Stream[];
  marks: string[];
  haveChanged: boolean;
  /** The stored copies. They are needed only if more than one person has filed the session. */
  filed?: FiledCopy[];
}

/** As much of a redactor as deriving needs. */
export interface TextFilter {
  manifestHash: string;
  text(text: string): string;
  value<Value>(value: Value): Value;
}

/** Everything that follows from a session's records. The same records give the same result on any machine. */
export async function derive(draft: SessionDraft, digest: Digest, redactor: TextFilter, records: Records) {
  const earlier = draft.stored[0]?.meta;
  const given = redactor.value(givenFacts(draft));
  const facts = { ...given, ...digest.found };
  const project = redactor.value(await chooseProject(draft, facts));
  const user = redactor.text(earlier?.user ?? facts.user ?? draft.incoming?.user ?? '');
  const started_at = digest.span.first ?? given.started_at ?? earlier?.started_at ?? new Date().toISOString();
  const ended_at = [started_at, digest.span.last ?? given.ended_at ?? ''].sort()[1] ?? started_at;
  const folder = draft.stored[0]?.folder ?? newSessionFolder(draft.identity, started_at, user);

  const observed = redactObserved(
    combineObserved([...draft.stored.map(({ meta }) => meta.observed), draft.incoming?.observed]),
    redactor,
  );
  const git = digest.git.about(facts.cwd);
  const branchOf = branchFinder([...(observed?.branches ?? []), ...git.switches]);
  const projectRoot = project.project_root ?? undefined;

  const { turns, usage, declined } = digest.turns.build();
  // Joining the parts of a text can make a match that they were not, so derived texts are redacted again.
  for (const turn of turns) turn.prompt &&= redactor.text(turn.prompt);
  for (const call of usage) call.branch = branchOf(call);
  const turnIds = turns.map(({ id }) => id);
  const newcomer = filerOf(draft, digest);
  const continued_by = records.filed
    ? takeoversOf(user, turnIds, records.filed, newcomer && redactor.text(newcomer))
    : earlier?.continued_by;
  const context = {
    projectRoot,
    subagents: digest.subagents,
    calls: usage,
    observed: observed?.files,
    commits: git.commits,
  };
  const summaries = [
    ...(await Promise.all(draft.stored.map(readSummary))),
    ...(draft.summary ? [draft.summary] : []),
  ];
  const written = summaries.length ? summaries.reduce(laterSummary) : undefined;
  const summary = combineSummaries(written, digest.summary.build(facts, context));

  // A custom rule may match anything, and the folder must still open.
  const structure = {
    agent: draft.identity.agent,
    id: draft.identity.id,
    name: nameOfFolder(folder),
    short_id: shortIdOfFolder(folder),
    started_at,
    ended_at,
    status:
      digest.counts.damaged_records + digest.counts.oversized_records
        ? ('partial' as const)
        : ('complete' as const),
    open:
      ((draft.incoming?.isOpen ?? earlier?.open) && draft.stored.every(({ meta }) => meta.open)) || undefined,
    streams: records.streams,
    continued_by: continued_by?.map((each) => ({ ...each, user: redactor.text(each.user) })),
    observed,
    derived_by: draft.format > 1 ? versionsFor(records.streams) : undefined,
    redaction: {
      ...earlier?.redaction,
      manifest_hash:
        earlier && !records.haveChanged ? earlier.redaction.manifest_hash : redactor.manifestHash,
      marks: earlier && !records.haveChanged ? earlier.redaction.marks : records.marks,
      ...(records.haveChanged && draft.incoming?.hasRepositoryRules && { repository_rules: true }),
    },
  };
  const described = {
    source: draft.incoming?.source === 'workflow' ? 'workflow' : (earlier?.source ?? draft.incoming?.source),
    user,
    title: summary.title,
    ...project,
    cwd: facts.cwd ?? null,
    branch: facts.branch ?? null,
    named_remote: facts.named_remote ? remoteId(facts.named_remote) : git.remote,
    agent_version: facts.agent_version ?? null,
    models: modelsOf(usage, facts),
    origin: facts.origin ?? null,
    lacks_beginning: facts.lacks_beginning,
    counts: {
      ...earlier?.counts,
      ...digest.counts,
      ...countsOf(turns),
      model_calls: usage.length,
      declined_tool_calls: declined,
    },
    unknown_types: Object.fromEntries(digest.unknownTypes),
    files_changed: summary.files_changed,
    given,
  };
  const unknown = draft.stored
    .flatMap(({ meta }) => Object.entries(meta))
    .filter(([key]) => !(key in described || key in structure));
  const meta = metaSchema.parse({
    ...redactor.value({ ...described, ...Object.fromEntries(unknown) }),
    ...structure,
  });
  const inProject = (path: string) => redactor.text(projectPath(path, facts.cwd, projectRoot));
  function* entries(): Generator<ShortEntry> {
    for (const entry of digest.entries.all()) {
      // An answer has the branch of the model call that wrote it.
      entry.branch = entry.type === 'user' || entry.type === 'tool' ? branchOf(entry) : undefined;
      for (const field of ['text', 'error', 'reply'] as const) entry[field] &&= redactor.text(entry[field]);
      entry.paths &&= entry.paths.map(inProject);
      entry.changes &&= entry.changes.map((change) => ({ ...change, path: inProject(change.path) }));
      yield entry;
    }
  }
  return { folder, meta, turns, usage, entries, summary };
}

/** The person who brings the incoming records, unless they or another tool name their author. */
export const filerOf = ({ incoming }: SessionDraft, digest: Digest) =>
  incoming && (digest.found.user ?? incoming.facts.user ?? incoming.user);

const redactObserved = (observed: Observed | undefined, redactor: TextFilter) =>
  observed && {
    branches: observed.branches.map((each) => ({ ...each, branch: redactor.text(each.branch) })),
    files: redactor.value(observed.files),
  };

/** The branch that a record names, else the one that was last seen to be checked out before it. */
function branchFinder(changes: Observed['branches']) {
  const sorted = inTimeOrder(changes);
  return ({ branch, ts }: { branch?: string; ts: string | null }) =>
    realBranch(branch) ?? (ts === null ? undefined : sorted.findLast(({ from }) => from < ts)?.branch);
}

/** What was first said of a session stands, except that it may gain a title and end later. */
function givenFacts({ stored, incoming }: SessionDraft): SessionFacts & Record<string, string> {
  const fresh = withoutUndefined({
    ...incoming?.facts,
    remote: incoming?.facts.remote && remoteId(incoming.facts.remote),
  });
  const all: SessionFacts[] = [...stored.map(({ meta }) => meta.given), fresh];
  const facts: SessionFacts = all.reduceRight((later, sooner) => ({ ...later, ...sooner }));
  const ended_at = all
    .flatMap((each) => each.ended_at ?? [])
    .sort()
    .at(-1);
  const entries = Object.entries(withoutUndefined({ ...facts, title: fresh.title ?? facts.title, ended_at }));
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1))) as Record<string, string>;
}

async function chooseProject({ stored, incoming }: SessionDraft, facts: SessionFacts): Promise<Project> {
  const known = [
    ...stored.map(({ meta }) => meta),
    ...(incoming || stored.length === 0 ? [await projectOf(facts)] : []),
  ];
  const { project, project_id, project_root } = known.reduce((best, other) =>
    isBetterKnown(other, best) ? other : best,
  );
  return { project, project_id, project_root };
}

/** The one that wrote most first. */
function modelsOf(usage: readonly Usage[], { model }: SessionFacts) {
  const written = new Map<string, number>(usage.length === 0 && model ? [[model, 0]] : []);
  for (const call of usage) written.set(call.model, (written.get(call.model) ?? 0) + call.output);
  return [...written].sort(([, a], [, b]) => b - a).map(([name]) => name);
}

const countsOf = (turns: readonly Turn[]) => ({
  prompts: turns.filter(({ prompt }) => prompt !== null).length,
  tool_calls: turns.reduce((sum, { tools }) => sum + tools.length, 0),
  failed_tool_calls: turns.reduce((sum, { failed }) => sum + failed.length, 0),
});

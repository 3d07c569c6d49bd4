import type { SessionMeta } from '../../../store/records/sessions/meta.js';
import { type Project, projectOf, segmentsOf } from '../../../store/records/sessions/project.js';
import { interpreterFor, sinkOf } from '../../../store/records/sessions/streams.js';
import { withoutUndefined } from '../../../store/records/sessions/transcript.js';
import type { SessionFacts, Source, SourceRecord } from '../../../store/transcripts/types.js';
import type { ReadAhead } from './read-ahead.js';

/** Which sessions an import takes. Plain data. */
export interface Scope {
  agent?: string;
  /** A project's name, or the ending of its remote or folder. */
  project?: string;
  /** The code repository that the sessions must belong to. */
  repository?: Project;
  /** RFC 3339: only sessions that were active since. */
  since?: string;
}

export type SessionOutline = Pick<SessionMeta, 'agent' | 'project_id' | 'project_root'> & {
  ended_at?: string;
  cwd?: string | null;
  branch?: string | null;
};

export const isNarrowed = (scope: Scope) => Object.values(scope).some((value) => value !== undefined);

export function isInScope({ agent, project, repository, since }: Scope, session: SessionOutline) {
  const endsWith = (id: string | null, ending: string) =>
    `/${segmentsOf(id ?? '').join('/')}`
      .toLowerCase()
      .endsWith(`/${segmentsOf(ending).join('/')}`.toLowerCase());
  const isOf = ({ project_id, project_root }: Project) =>
    session.project_id === project_id ||
    (`${session.project_root}/`.startsWith(`${project_root}/`) &&
      session.project_id === session.project_root);
  return (
    (agent === undefined || agent === session.agent) &&
    (project === undefined ||
      endsWith(session.project_id, project) ||
      endsWith(session.project_root, project)) &&
    (repository === undefined || isOf(repository)) &&
    (since === undefined || session.ended_at === undefined || session.ended_at >= since)
  );
}

/** Reads a session as far as its folder, or to its end if the scope asks when that was. */
export async function outlineOf(
  main: Source,
  records: ReadAhead<SourceRecord[]>,
  scope: Scope,
): Promise<SessionOutline> {
  const facts: SessionFacts = { ...main.facts };
  const sink = sinkOf({ facts: (more) => Object.assign(facts, withoutUndefined(more)) });
  const interpreter = interpreterFor(main, main.sessionId, sink);
  await records.lookUntil((batch) =>
    batch.some(({ value }) => {
      interpreter.take(value);
      return scope.since === undefined && (facts.cwd !== undefined || Boolean(value.cwd));
    }),
  );
  interpreter.end();
  const { ended_at, cwd, branch } = facts;
  return { agent: main.agent, ended_at, cwd, branch, ...(await projectOf(facts)) };
}

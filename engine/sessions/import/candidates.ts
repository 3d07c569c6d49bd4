import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { shortIdOf } from '../../../store/records/sessions/identity.js';
import { identifyFile } from '../../../store/transcripts/readers.js';
import { Titles } from '../../../store/transcripts/titles.js';
import type { Source } from '../../../store/transcripts/types.js';
import { FileFinder, type FoundFile, reasonFor, type Skipped } from './discover.js';
import { fingerprint, type SessionInFile, type ImportMemory } from './memory.js';

/** A session as this machine's files have it. */
export interface Candidate {
  shortId: string;
  /** Its main transcript, where that was found. */
  path: string;
  bytes: number;
  /** Changes whenever any of its records may have. */
  revision: string;
  sources(): Promise<Source[]>;
}

const NOT_A_TRANSCRIPT = 'it is not a transcript in any format that Daybook reads';

/** Agents keep much else beside their transcripts. A file that is not read is named if its path is like these. */
const LIKE_A_TRANSCRIPT =
  /\.(jsonl|ndjson)(\.(zst|gz|xz|bz2|br|zip))?$|[\\/](chats|\w*[cC]hatSessions|threads)[\\/][^\\/]+\.json$|[\\/](store\.db|checkpoint-[^\\/]+\.json)$|\.messages\.json$/;

const shortIdOfSource = ({ agent, sessionId }: Source) => shortIdOf({ agent, id: sessionId });

/** Finds the sessions at `paths`, opening only files that have changed. `areNamed`: the user gave them. */
export async function findCandidates(paths: readonly string[], areNamed: boolean, memory: ImportMemory) {
  const finder = new FileFinder();
  for (const path of paths) await finder.add(path, areNamed);
  const places = new Set(paths);
  const skipped: Skipped[] = [];
  const identified = new Map<FoundFile, Promise<Source[] | undefined>>();
  const identify = (file: FoundFile) =>
    identified.get(file) ?? identified.set(file, identifyFile(file.path)).get(file);

  const filesBySession = new Map<string, { file: FoundFile; revision: string; share: number }[]>();
  for (const file of finder.files) {
    try {
      let holdings = file.isNamed ? undefined : memory.sessionsIn(file);
      if (!holdings) {
        const sources = await identify(file);
        if (!sources) {
          const isExpected =
            file.isNamed || (file.bytes > 0 && (LIKE_A_TRANSCRIPT.test(file.path) || places.has(file.path)));
          if (isExpected)
            skipped.push({ path: file.path, reason: file.bytes ? NOT_A_TRANSCRIPT : 'it is empty' });
          else memory.rememberFile(file, []);
          continue;
        }
        holdings = sources.map((source): SessionInFile => [
          shortIdOfSource(source),
          fingerprint(source.agent + (source.revision ?? file.stamp)),
        ]);
        if (!sources.some(({ spansFiles }) => spansFiles)) memory.rememberFile(file, holdings);
        // Agents keep a transcript's subagents in a folder beside it, named after the session.
        for (const { sessionId } of file.isNamed ? sources : []) {
          if (/^[\w-]+$/.test(sessionId)) await finder.add(join(dirname(file.path), sessionId));
        }
      }
      for (const [shortId, revision] of holdings) {
        const files = filesBySession.get(shortId) ?? [];
        filesBySession.set(shortId, [...files, { file, revision, share: file.bytes / holdings.length }]);
      }
    } catch (error) {
      skipped.push({ path: file.path, reason: reasonFor(error) });
    }
  }

  const titles = new Titles(homedir(), process.env, shortIdOf);
  const candidates: Candidate[] = [];
  for (const [shortId, held] of filesBySession) {
    const files = [...new Set(held.map(({ file }) => file))];
    const { path } = files.reduce((a, b) => (b.path.length < a.path.length ? b : a));
    const title = await titles.of(shortId, path);
    candidates.push({
      shortId,
      path,
      bytes: held.reduce((sum, { share }) => sum + share, 0),
      revision: fingerprint(held.map(({ revision }) => revision).join() + (title ?? '')),
      async sources() {
        const all = await Promise.all(files.map(async (file) => (await identify(file)) ?? []));
        const own = all.flat().filter((source) => shortIdOfSource(source) === shortId);
        return title ? own.map((source) => ({ ...source, facts: { ...source.facts, title } })) : own;
      },
    });
  }
  return { candidates, skipped: [...finder.unreadable, ...skipped] };
}

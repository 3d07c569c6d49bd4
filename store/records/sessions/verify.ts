import { DaybookError } from '../../base/errors.js';
import { plural } from '../../base/text/format.js';
import type { Snapshot } from '../../git/snapshot.js';
import { BlobWriter } from '../../ledger/blobs.js';
import type { Finding } from '../../ledger/findings.js';
import { formatAt } from '../../ledger/format.js';
import type { Ledger } from '../../ledger/ledger.js';
import { firstPartPath } from '../../ledger/parts.js';
import { loadRedactor } from '../../ledger/redactor.js';
import type { Redactor } from '../../redact/types.js';
import { buildSession } from './build.js';
import { DERIVED_LISTS } from './derived/files.js';
import { derivedBy } from './derived/versions.js';
import { isDeleted, sessionFolderOf, sessionFolders, SESSIONS, shortIdOfFolder } from './identity.js';
import { META_FILE, readSession, restoreAdvice } from './meta.js';
import { SUMMARY_FILE } from './summaries/markdown.js';
import { parseSummary } from './summaries/summary.js';

const REINDEX = 'Run `daybook reindex`.';

/** Reads every record again, and compares what is derived from them with what is stored. */
export async function verifySessions(snapshot: Snapshot, ledger: Ledger): Promise<Finding[]> {
  const redactor = await loadRedactor(ledger);
  const findings = await strayFiles(snapshot);
  for (const [shortId, folders] of await sessionFolders(snapshot)) {
    for (const [at, path] of folders.entries()) {
      if (await isDeleted(snapshot, shortId)) {
        findings.push({
          level: 'problem',
          path,
          message: 'This session is marked as deleted.',
          fix: REINDEX,
        });
      } else if (at > 0) {
        findings.push({
          level: 'warning',
          path,
          message: `This is the same session as ${folders[0]}.`,
          fix: REINDEX,
        });
      }
      findings.push(
        ...(await verifySession(snapshot, path, redactor).catch((error) => [unreadable(path, error)])),
      );
    }
  }
  return findings;
}

async function strayFiles(snapshot: Snapshot) {
  const isStray = (path: string) =>
    !sessionFolderOf(path) && !/^sessions\/deleted\/[0-9a-f]{12}\.json$/.test(path);
  const message = 'This file belongs to no session, and is ignored.';
  const fix = 'Move it out of sessions/, or give its folder back the name that it had.';
  const files = (await snapshot.files(SESSIONS)).filter(({ path }) => isStray(path));
  return files.map(({ path }): Finding => ({ level: 'warning', path, message, fix }));
}

function unreadable(folder: string, error: unknown): Finding {
  if (!(error instanceof DaybookError)) throw error;
  const { path = folder, line } = (error.data ?? {}) as { path?: string; line?: number };
  return { level: 'problem', path, line, message: error.message, fix: error.fix };
}

async function verifySession(snapshot: Snapshot, folder: string, redactor: Redactor): Promise<Finding[]> {
  const stored = await readSession(snapshot, folder);
  const { meta } = stored;
  const metaPath = `${folder}/${META_FILE}`;
  const blobs = new BlobWriter(undefined, snapshot.commit ?? '');
  const format = await formatAt(snapshot);
  const built = await buildSession({ identity: meta, format, stored: [stored] }, redactor, blobs);
  if (!built) return [];

  const findings: Finding[] = [];
  if (meta.short_id !== shortIdOfFolder(folder)) {
    findings.push({
      level: 'problem',
      path: metaPath,
      message: 'It describes another session.',
      fix: restoreAdvice(metaPath),
    });
  }
  if (built.meta.counts.records < meta.counts.records) {
    const message = `It lacks ${plural(meta.counts.records - built.meta.counts.records, 'record')} that it once held.`;
    return [...findings, { level: 'problem', path: folder, message, fix: restoreAdvice(folder) }];
  }
  // Text that today's rules would hide is reported by the redaction check, and changes what is derived. Files that
  // other code derived are expected to differ too.
  const isComparable = !built.secretsRedacted && derivedBy(meta, format) === 'same';
  const summaryPath = `${folder}/${SUMMARY_FILE}`;
  const summary = isComparable ? undefined : parseSummary(await snapshot.text(summaryPath));
  if (summary && 'problem' in summary) {
    const message = `It cannot be read: ${summary.problem}.`;
    findings.push({ level: 'warning', path: summaryPath, message, fix: restoreAdvice(summaryPath) });
  }
  for (const [path, { id }] of isComparable ? built.files : []) {
    const isRecords = meta.streams.some(({ file }) => file === firstPartPath(path));
    if (isRecords || id === (await snapshot.entry(`${folder}/${path}`))?.id) continue;
    const level = DERIVED_LISTS.includes(firstPartPath(path)) ? 'problem' : 'warning';
    findings.push({
      level,
      path: `${folder}/${path}`,
      message: "It differs from what the session's records give.",
      fix: REINDEX,
    });
  }
  if (meta.status === 'partial') {
    const { damaged_records, oversized_records } = meta.counts;
    const message = `Its source was partial: ${damaged_records} damaged and ${oversized_records} oversized records stand as placeholders.`;
    findings.push({
      level: 'warning',
      path: folder,
      message,
      fix: 'If you have a sound copy of the transcript, import it.',
    });
  }
  return findings;
}

import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import type { Ledger } from '../../ledger/ledger.js';
import { loadRedactor } from '../../ledger/redactor.js';
import type { Redactor } from '../../redact/types.js';
import { CREDENTIAL_FIX, findCredentials, looksLikeCredential } from './credentials.js';
import { committedFiles, readOutline, type TableFiles } from './files.js';
import { isSlug, tableFolder } from './layout.js';
import { type LoadedTable, loadTable } from './load.js';
import { tableFolders, versionOf } from './open.js';
import { InvalidTableError } from './problems.js';
import { fieldsOf } from './table.js';

const MOST_FOR_A_TABLE = 100;

/** Checks each table as it is committed, and at HEAD also as it is saved where that differs. */
export async function verifyTables(snapshot: Snapshot, ledger: Ledger): Promise<Finding[]> {
  const findings: Finding[] = [];
  const isHead = snapshot.commit === (await ledger.head()).commit;
  for (const slug of await tableFolders(ledger)) {
    if (!isSlug(slug)) {
      const message = 'this folder is ignored, since its name cannot be that of a table';
      findings.push({
        level: 'problem',
        path: tableFolder(slug),
        message,
        fix: 'Rename it, using lower-case letters, digits and hyphens.',
      });
      continue;
    }
    if (!isHead) {
      findings.push(...(await check(ledger, slug, await committedFiles(snapshot, slug))));
      continue;
    }
    const saved = await versionOf(ledger, slug);
    const found = await check(ledger, slug, saved.files);
    const committed = saved.isHead ? [] : await check(ledger, slug, await committedFiles(snapshot, slug));
    const mended = committed.filter(
      ({ level, message }) => level === 'problem' && !found.some((each) => each.message === message),
    );
    const fix = 'Commit the saved copy, which no longer has this fault.';
    findings.push(
      ...found,
      ...mended.map((finding) => ({
        ...finding,
        level: 'warning' as const,
        message: `as committed, ${finding.message}`,
        fix,
      })),
    );
  }
  return findings;
}

async function check(ledger: Ledger, slug: string, files: TableFiles): Promise<Finding[]> {
  if (files.size === 0) return [];
  try {
    const table = await loadTable(await readOutline(slug, files));
    // Broken redaction rules are another check's to report.
    const redactor = await loadRedactor(ledger).catch(() => undefined);
    return [...(redactor ? credentials(table, redactor) : []), ...table.warnings].slice(0, MOST_FOR_A_TABLE);
  } catch (error) {
    if (error instanceof InvalidTableError) return error.problems.slice(0, MOST_FOR_A_TABLE);
    throw error;
  }
}

function credentials(table: LoadedTable, redactor: Redactor): Finding[] {
  return findCredentials(table.rows, fieldsOf(table), redactor, MOST_FOR_A_TABLE).map(
    ({ row, column, rule }) => ({
      level: 'problem',
      path: tableFolder(table.slug),
      ...table.placeOf(row),
      message: `column "${column}": ${looksLikeCredential(rule)}`,
      fix: `Remove it, and rotate it if it was pushed. ${CREDENTIAL_FIX}`,
    }),
  );
}

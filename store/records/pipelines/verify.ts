import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import type { Ledger } from '../../ledger/ledger.js';
import { siteSettings } from '../../ledger/site-settings.js';

export const PIPELINE_FILES = { github: '.github/workflows/daybook.yml', gitlab: '.gitlab-ci.yml' } as const;
export const PIPELINE_MARK = '# Written by `daybook init --ci';

/** A pipeline runs the Daybook that wrote it, so an upgrade on this machine does not correct it. */
export async function verifyPipelines(snapshot: Snapshot, ledger: Ledger): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const [host, path] of Object.entries(PIPELINE_FILES)) {
    const text = await snapshot.text(path);
    if (!text?.startsWith(PIPELINE_MARK) || text.includes(`${host.toUpperCase()}_TOKEN`)) continue;
    if ((await ledger.settings(siteSettings)).access !== 'host') continue;
    findings.push({
      level: 'warning',
      path,
      message: 'This pipeline deploys the site without asking whether Pages is public, as it usually is.',
      fix: `Run \`daybook init --ci ${host}\` and sync. Look at the site while logged out, and unpublish it if it opens.`,
    });
  }
  return findings;
}

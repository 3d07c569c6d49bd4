import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { readIfThere, writeAtomically } from '../../base/files.js';
import { lastingCommand } from '../../base/package.js';
import { shellWord } from '../../base/text/shell-word.js';
import { git } from '../../git/run.js';
import { type Check, RUN_FIX } from '../../ledger/check.js';
import type { Ledger } from '../../ledger/ledger.js';

/** The setting with which a bare ledger's own engine marks its pushes. */
export const OWN_PUSH = 'daybook.own-push';
const MARK = '# Written by Daybook.';

const hookFile = ({ dir }: Ledger) => join(dir, 'hooks', 'post-receive');

// A hook may have a bare PATH, so the programs are named in full, with the PATH as a fallback.
const hookScript = () => `#!/bin/sh
${MARK} It starts an engine after each push; delete this file to stop that.
cat >/dev/null
[ "$(git config ${OWN_PUSH})" = true ] && exit 0
ledger=$(pwd)
set -- ${lastingCommand().map(shellWord).join(' ')}
if [ ! -x "$1" ] || [ ! -f "$2" ]; then
  if ! command -v daybook >/dev/null; then
    echo "daybook: no engine was started, because Daybook has moved. Run 'daybook doctor --fix' in $ledger."
    exit 0
  fi
  set -- daybook
fi
command -v setsid >/dev/null && set -- setsid "$@"
unset DAYBOOK_RUN_ID $(git rev-parse --local-env-vars)
log="$ledger/daybook/engine/log"
mkdir -p "$ledger/daybook/engine"
[ -n "$(find "$log" -size +2000 2>/dev/null)" ] && mv -f "$log" "$log.old"
nohup "$@" engine --once --after-push --ledger "$ledger" </dev/null >>"$log" 2>&1 &
echo "daybook: an engine was started. Its results will arrive as commits."
`;

/** Makes a bare ledger start an engine after each push. */
export async function installPushHook(ledger: Ledger) {
  writeAtomically(hookFile(ledger), hookScript(), 0o755);
  if (!(await usesOwnHooks(ledger))) await git(ledger.dir, ['config', 'core.hooksPath', 'hooks']);
}

const usesOwnHooks = async ({ dir }: Ledger) =>
  resolve(dir, await git(dir, ['rev-parse', '--git-path', 'hooks'])) === join(dir, 'hooks');

export const pushHookCheck: Check = {
  name: 'push hook',
  async examine(ledger) {
    const script = readIfThere(hookFile(ledger))?.toString();
    if (!ledger.repository.bare || !script?.includes(MARK)) return [];
    const isExecutable = process.platform === 'win32' || (fs.statSync(hookFile(ledger)).mode & 0o100) !== 0;
    const trouble =
      (script !== hookScript() && 'was written by another installation of Daybook') ||
      (!isExecutable && 'is not executable') ||
      (!(await usesOwnHooks(ledger)) && 'is never run, because core.hooksPath points elsewhere');
    const repair = () => installPushHook(ledger).then(() => 'It was installed again.');
    return trouble
      ? [{ level: 'warning', message: `${hookFile(ledger)} ${trouble}.`, fix: RUN_FIX, repair }]
      : [];
  },
};

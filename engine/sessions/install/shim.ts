// The one script that every hook calls. It is in the git folder, so the hooks themselves name nothing of this machine.
import fs from 'node:fs';
import { dirname } from 'node:path';
import { writeAtomically } from '../../../store/base/files.js';
import { daybookHome } from '../../../store/base/home.js';
import { lastingCommand } from '../../../store/base/package.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { type Enabled, sharedPath, STATE_FOLDER } from '../../../store/ledger/enabled.js';
import { failureFile, type HookFailure } from '../../../store/records/sessions/recording/machine.js';
import { quoted } from '../../base/hook-script.js';

export const STARTING_A_HOOK = 'Starting a hook';

export const failsToStart = ({ top }: Checkout) => fs.existsSync(failureFile(STARTING_A_HOOK, top));

export const shimFile = (checkout: Checkout) => sharedPath(checkout, 'hook');

const quotedPath = (path: string) => quoted(process.platform === 'win32' ? path.replaceAll('\\', '/') : path);

function shimText({ top }: Checkout, { sync_on_push }: Enabled) {
  const message = 'Node or Daybook has moved, so nothing was recorded. Run `daybook enable` again.';
  const failure: HookFailure = { what: STARTING_A_HOOK, where: top, message, at: 'NOW' };
  const [beforeTime = '', afterTime = ''] = JSON.stringify(failure).split(/NOW(?="}$)/);
  const [node, script] = lastingCommand();
  return `#!/bin/sh
# Written by \`daybook enable\`. It starts Node only when there is something to record, and never fails.
exec >/dev/null 2>&1
pending() { [ -e "$(git rev-parse --git-dir)/${STATE_FOLDER}/$1" ]; }
case $1 in
  prepare-commit-msg | post-commit) pending pending || exit 0 ;;
  commit-msg) pending trailer.json || exit 0 ;;
  post-checkout) case $2 in *[!0]*) exit 0 ;; esac ;;
  pre-push) ${sync_on_push ? ':' : 'exit 0'} ;;
  post-rewrite)
    rewritten=$(cat)
    pending pending || echo "$rewritten" | cut -d' ' -f1 | grep -qFf - "\${0%/*}/linked" || exit 0
    exec <<END
$rewritten
END
    ;;
esac

export DAYBOOK_HOME=${quotedPath(daybookHome())}
node=${quotedPath(node)}
dist=${quotedPath(dirname(script))}
[ -x "$node" ] || node=$(command -v node)
[ -f "$dist/hook.cjs" ] || dist=$(dirname "$(realpath "$(command -v daybook)")")
failure=${quotedPath(failureFile(STARTING_A_HOOK, top))}
if [ ! -x "$node" ] || [ ! -f "$dist/hook.cjs" ] || [ ! -f "$dist/program.cjs" ]; then
  mkdir -p "\${failure%/*}"
  printf %s ${quoted(beforeTime)} "$(date -u +%Y-%m-%dT%H:%M:%SZ)" ${quoted(afterTime)} >"$failure"
  exit 0
fi
case $1 in
  prepare-commit-msg | post-checkout) "$node" "$dist/daybook.cjs" hook -- "$@" ;;
  *) "$node" "$dist/hook.cjs" "$@" ;;
esac
exit 0
`;
}

export const writeShim = (checkout: Checkout, enabled: Enabled) =>
  writeAtomically(shimFile(checkout), shimText(checkout, enabled), 0o755);

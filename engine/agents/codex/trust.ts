// Codex silently skips a project's hooks until its own settings trust them.
import { hash } from 'node:crypto';
import { basename, dirname, join } from 'node:path';
import { parse } from 'smol-toml';
import { readIfThere } from '../../../store/base/files.js';
import type { JsonObject } from '../../../store/base/json.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { objectOf } from '../../../store/transcripts/values.js';
import { ownHooksIn } from '../hook-settings.js';
import { codexHome } from './home.js';

function codexSettings() {
  try {
    return parse(readIfThere(join(codexHome(), 'config.toml'))?.toString() ?? '') as JsonObject;
  } catch {
    return {};
  }
}

/** The hash under which Codex trusts a hook: that of its JSON, with the defaults filled in and the keys in order. */
function fingerprintOf(
  event_name: string,
  { command, timeout = event_name === 'session_end' ? 1 : 600 }: JsonObject,
) {
  const hooks = [{ async: false, command, timeout, type: 'command' }];
  return `sha256:${hash('sha256', JSON.stringify({ event_name, hooks }))}`;
}

/** What somebody has to do before Codex runs Daybook's hooks in this work tree, if anything. */
export async function howToTrust({ top, commonDir }: Checkout, hooksFile: string) {
  // For a linked work tree, Codex reads the hooks of the main one.
  const home = basename(commonDir) === '.git' ? dirname(commonDir) : top;
  const { features, projects, hooks } = codexSettings();
  if (objectOf(features).hooks === false)
    return `Remove \`hooks = false\` from ${join(codexHome(), 'config.toml')}.`;
  const level = objectOf(objectOf(projects)[top] ?? objectOf(projects)[home]).trust_level;
  if (level !== 'trusted')
    return 'Start `codex` there and trust the folder, then type /hooks and trust each of the five.';
  const isTrusted = (await ownHooksIn(join(home, hooksFile))).every(
    ({ path, event, group, position, hook }) => {
      const name = event.replace(/\B[A-Z]/g, '_$&').toLowerCase();
      const state = objectOf(objectOf(objectOf(hooks).state)[`${path}:${name}:${group}:${position}`]);
      return state.enabled !== false && state.trusted_hash === fingerprintOf(name, hook);
    },
  );
  return isTrusted ? undefined : 'Start `codex` there, type /hooks, and trust each of the five.';
}

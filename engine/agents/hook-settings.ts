// Daybook's hooks in a JSON settings file of the common shape: `hooks.<event>` lists groups of commands.
import { applyEdits, type JSONPath, modify, parse, type ParseError, printParseErrorCode } from 'jsonc-parser';
import { readIfThere } from '../../store/base/files.js';
import { isObject, type Json, type JsonObject } from '../../store/base/json.js';
import { decodeText } from '../../store/base/text/decode.js';
import { STATE_FOLDER } from '../../store/ledger/enabled.js';
import { objectOf, objectsOf, stringOf } from '../../store/transcripts/values.js';
import { quoted } from '../base/hook-script.js';
import { type Patch, unreadableSettings } from '../base/patch.js';
import type { EventKinds } from './hook-payload.js';

/** A settings file, edited in place so that its layout and comments stay. */
class SettingsText {
  constructor(
    private readonly path: string,
    public text: string,
  ) {}

  get value() {
    const errors: ParseError[] = [];
    const value = parse(this.text, errors, { allowTrailingComma: true, allowEmptyContent: true }) as
      Json | undefined;
    const line = this.text.slice(0, errors[0]?.offset).split('\n').length;
    if (errors[0])
      throw unreadableSettings(
        this.path,
        `line ${line} is not JSON (${printParseErrorCode(errors[0].error)})`,
      );
    const { hooks = {} } = objectOf(value);
    if (!isObject(value ?? {}) || !isObject(hooks))
      throw unreadableSettings(this.path, 'it, or its "hooks", is not an object');
    return objectOf(value);
  }

  groupsOf(event: string) {
    const groups = objectOf(this.value.hooks)[event] ?? [];
    if (!Array.isArray(groups)) throw unreadableSettings(this.path, `"hooks.${event}" is not a list`);
    return groups.map(objectOf);
  }

  set(at: JSONPath, value: Json | undefined) {
    const indent = /^[ \t]+(?=")/m.exec(this.text)?.[0] ?? '  ';
    const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length };
    this.text = applyEdits(this.text, modify(this.text, at, value, { formattingOptions }));
  }

  /** Takes out Daybook's hooks for an event, but for one that is just `keep`. Returns whether it kept one. */
  removeOwn(event: string, keep?: string) {
    let kept = false;
    for (const [group, hooks] of this.groupsOf(event)
      .map(hooksIn)
      .map((hooks, at) => [at, hooks] as const)
      .toReversed()) {
      const unwanted = hooks.flatMap((hook, at) => (isOwn(hook) && hook.command !== keep ? [at] : []));
      kept ||= hooks.some((hook) => keep && hook.command === keep);
      if (unwanted.length === 0) continue;
      const left = hooks.filter((_, at) => !unwanted.includes(at));
      const groups = this.groupsOf(event);
      if (left.length) this.set(['hooks', event, group, 'hooks'], left);
      else this.set(['hooks', event], groups.length > 1 ? groups.toSpliced(group, 1) : undefined);
    }
    return kept;
  }
}

const hooksIn = (group: JsonObject) => objectsOf(group.hooks);
const isOwn = ({ command }: JsonObject) => stringOf(command)?.includes(`${STATE_FOLDER}/hook`) ?? false;

/** Has the agent run the shell code `script` at each of the events. */
export function hookSettingsPatch(path: string, eventKinds: EventKinds, script: string): Patch {
  const events = Object.keys(eventKinds);
  const command = `sh -c ${quoted(script)}`;
  const read = async (content: Buffer | undefined) =>
    new SettingsText(path, (content && (await decodeText(content))) || '{}\n');
  return {
    path,
    async apply(content) {
      const settings = await read(content);
      for (const event of events) {
        if (!settings.removeOwn(event, command))
          settings.set(['hooks', event, -1], { hooks: [{ type: 'command', command }] });
      }
      return Buffer.from(settings.text);
    },
    async revert(content) {
      const settings = await read(content);
      const before = settings.text;
      for (const event of events) settings.removeOwn(event);
      if (settings.text === before) return content;
      if (Object.keys(objectOf(settings.value.hooks)).length === 0) settings.set(['hooks'], undefined);
      return /^\s*{\s*}\s*$/.test(settings.text) ? undefined : Buffer.from(settings.text);
    },
  };
}

export async function readSettings(path: string) {
  const content = readIfThere(path);
  return new SettingsText(path, (content && (await decodeText(content))) || '{}\n');
}

/** Daybook's hooks in an agent's settings, each with its place there. */
export async function ownHooksIn(path: string) {
  const settings = await readSettings(path);
  return Object.keys(objectOf(settings.value.hooks)).flatMap((event) =>
    settings
      .groupsOf(event)
      .flatMap((each, group) =>
        hooksIn(each).map((hook, position) => ({ path, event, group, position, hook })),
      )
      .filter(({ hook }) => isOwn(hook)),
  );
}

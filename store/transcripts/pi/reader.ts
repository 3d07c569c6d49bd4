import { join } from 'node:path';
import { opaqueAt } from '../opaque.js';
import { readJsonLines } from '../reading/records.js';
import type { Reader } from '../types.js';
import { shownText, stringOf } from '../values.js';
import { PiInterpreter } from './interpreter.js';

const BLOCK = String.raw`^message\.content\.#`;

export const pi: Reader = {
  id: 'pi',
  // The folder above holds keys.
  places: (home, env) => [
    env.PI_CODING_AGENT_SESSION_DIR ||
      join(env.PI_CODING_AGENT_DIR || join(home, '.pi', 'agent'), 'sessions'),
  ],
  identify({ path, records }) {
    const header = records.find(({ type, cwd, timestamp }) => type === 'session' && cwd && timestamp);
    const sessionId = stringOf(header?.id);
    return sessionId ? [{ reader: 'pi', agent: 'pi', sessionId, path }] : undefined;
  },
  records: ({ path }) => readJsonLines(path),
  recordKey: ({ id, timestamp }) => shownText(id ?? timestamp),
  isOpaque: opaqueAt(
    ...['thinkingSignature', 'thoughtSignature'].map((key) => ({ key, path: RegExp(`${BLOCK}.${key}$`) })),
    { key: 'data', path: RegExp(`${BLOCK}.data$`), when: ([block]) => block?.type === 'image' },
  ),
  interpret: (sink, stream) => new PiInterpreter(sink, stream),
};

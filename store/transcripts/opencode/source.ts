import type { Source } from '../types.js';

/** A session that has a parent is a subagent of the one at the top of its line. */
export function sourceOf(
  path: string,
  id: string,
  parentOf: (id: string) => string | null | undefined,
): Source {
  const line = [id];
  for (let above = parentOf(id); above && !line.includes(above); above = parentOf(above)) line.push(above);
  const sessionId = line.at(-1) ?? id;
  return {
    reader: 'opencode',
    agent: 'opencode',
    sessionId,
    path,
    ...(sessionId !== id && { subagent: id }),
  };
}

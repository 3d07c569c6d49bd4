import { formatCount } from '../store/base/text/format.js';

const MOST_SHOWN = 20;

/** Indented lines that name the first of these files or folders, and count the rest. */
export function pathLines(paths: readonly string[]) {
  const more = paths.length - MOST_SHOWN;
  return [...paths.slice(0, MOST_SHOWN), ...(more > 0 ? [`and ${formatCount(more)} more`] : [])].map(
    (line) => `  ${line}`,
  );
}

import type { Summary } from './summary.js';

/** `recomputed`, except for what an agent or person wrote in `stored`, and fields that this version does not know. */
export function combineSummaries(stored: Summary | undefined, recomputed: Summary): Summary {
  if (!stored) return recomputed;
  const kept = Object.entries(stored).filter(
    ([field]) => !Object.hasOwn(recomputed, field) || stored.written?.fields.includes(field),
  );
  const summary: Summary = { ...recomputed, ...Object.fromEntries(kept), written: stored.written };
  const chapters = summary.chapters.map((chapter, at) => ({
    ...chapter,
    title: summary.chapter_titles[at] || chapter.title,
  }));
  return { ...summary, chapters };
}

/** A written summary beats a computed one, then the later. The order of the two does not matter. */
export function laterSummary(a: Summary, b: Summary): Summary {
  const [timeA = 0, timeB = 0] = [a, b].map(({ written }) => (written ? Date.parse(written.at) : -Infinity));
  if (timeA !== timeB) return timeA > timeB ? a : b;
  return JSON.stringify(a) <= JSON.stringify(b) ? a : b;
}

import { MB } from '../../../base/limits.js';
import { evaluate } from './evaluate.js';
import { parseTemplate } from './parser.js';
import type { Template } from './syntax.js';
import type { Value } from './value.js';

const MOST_CACHED_CHARACTERS = 8 * MB;
const compiled = new Map<string, Template>();
let cachedCharacters = 0;

/** Parses a template once: checking a definition fills the cache that its runs then use. */
export function compileTemplate(source: string): Template {
  let template = compiled.get(source);
  if (template) return template;
  template = parseTemplate(source);
  if ((cachedCharacters += source.length) > MOST_CACHED_CHARACTERS) {
    compiled.clear();
    cachedCharacters = source.length;
  }
  compiled.set(source, template);
  return template;
}

/** Renders Go template text, usually on a TemplateContext. Throws a TemplateError. */
export const renderTemplate = (source: string, data: Value): string =>
  source.includes('{{') ? evaluate(compileTemplate(source), data) : source;

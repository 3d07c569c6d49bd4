import { DaybookError, messageOf } from '../base/errors.js';
import { literalFinder, regexFinder } from './custom-rules.js';
import type { Rule } from './rule.js';

const FENCE = /^(?:>\s*)*(?<fence>`{3,}|~{3,})\s*(?<tag>[^\s`]*)[^`]*$/;
const RULE = /^(?<kind>literal|regex)\s+(?<pattern>.*?)\s*(?:->|→)\s*(?<mark>.*)$/is;
const FORM = 'a rule reads: literal "text" -> [MARK], or: regex "pattern" -> [MARK]';

/** The lines inside fences tagged `redact`, without blanks and comments. */
function* ruleLines(markdown: string) {
  let open: { fence: string; holdsRules: boolean } | undefined;
  for (const [index, written] of markdown.split(/\r\n?|\n/).entries()) {
    const text = written.replace(/^[\s\u200b]+|[\s\u200b]+$/g, '');
    const { fence, tag = '' } = FENCE.exec(text)?.groups ?? {};
    const holdsRules = tag.toLowerCase() === 'redact';
    if (!open) open = fence ? { fence, holdsRules } : undefined;
    else if (fence?.startsWith(open.fence) && !tag) open = undefined;
    // A fence left open must not swallow the rules that follow it.
    else if (fence === open.fence && holdsRules) open = { fence, holdsRules };
    else if (open.holdsRules && text && !text.startsWith('#')) yield { line: index + 1, text };
  }
}

/** Word processors and chat programs turn straight quotes into curly ones. */
const unquoted = (text: string) => /^["“„](.*)["”“]$/s.exec(text)?.[1] ?? text;

/** The rule on a line, or what is wrong with it. The reason never quotes the line, which may name a secret. */
async function readRule(name: string, text: string): Promise<Rule | string> {
  const parts = RULE.exec(text)?.groups;
  if (!parts?.kind) return FORM;
  const pattern = unquoted(parts.pattern ?? '');
  const mark = unquoted(parts.mark ?? '');
  if (!pattern) return 'the pattern before -> is empty';
  if (!mark) return 'the replacement after -> is empty';
  if (/^["“][^"”]*$/.test(pattern)) return 'the quote before -> is not closed; a pattern cannot hold ->';
  const kind = parts.kind.toLowerCase();
  try {
    const finder = kind === 'literal' ? literalFinder(pattern) : await regexFinder(pattern);
    return { name, mark, definition: `${kind} "${pattern}"`, isCustom: true, ...finder };
  } catch (error) {
    const reason = messageOf(error).replace(/^error parsing regexp: |: `[^]*/g, '');
    return `the regex is not valid RE2 (${reason}); RE2 has no look-around and no back-references`;
  }
}

/** The rules of a REDACT.md, each named `file:line`. One error names every broken line. */
export async function parseRuleFile(
  file: string,
  markdown: string,
  { skipBroken = false } = {},
): Promise<Rule[]> {
  const rules: Rule[] = [];
  const problems: { line: number; message: string }[] = [];
  for (const { line, text } of ruleLines(markdown)) {
    const rule = await readRule(`${file}:${line}`, text);
    if (typeof rule === 'string') problems.push({ line, message: rule });
    else rules.push(rule);
  }
  if (problems.length === 0 || skipBroken) return rules;
  throw new DaybookError('broken-redaction-rule', {
    message: problems.map(({ line, message }) => `${file}:${line}: ${message}.`).join('\n'),
    fix: 'Correct or remove that line. Nothing is written while a rule is broken, so that nothing it should hide gets out.',
    data: { file, line: problems[0]?.line, problems },
  });
}

import { renderTemplate } from './template/render.js';
import { compareText, type Value } from './template/value.js';

// The conditions of branch and switch nodes.

const COMPARISONS = {
  '==': (order: number) => order === 0,
  '!=': (order: number) => order !== 0,
  '<=': (order: number) => order <= 0,
  '>=': (order: number) => order >= 0,
  '<': (order: number) => order < 0,
  '>': (order: number) => order > 0,
};

interface Side {
  text: string;
  isTemplate: boolean;
}

interface Comparison {
  operator: keyof typeof COMPARISONS;
  sides: [Side, Side];
}

/** The expression with its actions and quotations blanked out. */
function searchablePart(expression: string) {
  let searchable = '';
  let inAction = false;
  for (let at = 0; at < expression.length;) {
    const character = expression.charAt(at);
    const pair = expression.slice(at, at + 2);
    // Outside an action, an apostrophe inside a word opens no quotation.
    const opens = inAction
      ? /["`]/.test(character)
      : /["']/.test(character) && !/\w/.test(expression.charAt(at - 1));
    const end = opens ? closingQuote(expression, at, inAction && character === '"') : -1;
    const toggles = pair === (inAction ? '}}' : '{{');
    const length = end > 0 ? end + 1 - at : toggles ? 2 : 1;
    searchable += inAction || length > 1 ? '_'.repeat(length) : character;
    if (toggles) inAction = !inAction;
    at += length;
  }
  return searchable;
}

function closingQuote(text: string, start: number, hasEscapes: boolean) {
  for (let at = start + 1; at < text.length; at += hasEscapes && text[at] === '\\' ? 2 : 1) {
    if (text[at] === text[start]) return at;
  }
  return -1;
}

function readSide(written: string): Side {
  const text = written.trim();
  const isQuoted = /^(["'])[^]*\1$/.test(text);
  return isQuoted
    ? { text: text.slice(1, -1), isTemplate: false }
    : { text, isTemplate: text.startsWith('{{') };
}

/** Splits the unrendered text, so that no data can bring an operator of its own. */
export function parseComparison(condition: string): Comparison | undefined {
  const expression = condition.trim();
  const searchable = searchablePart(expression);
  for (const operator of Object.keys(COMPARISONS) as Comparison['operator'][]) {
    const at = searchable.indexOf(operator);
    if (at <= 0) continue;
    return {
      operator,
      sides: [readSide(expression.slice(0, at)), readSide(expression.slice(at + operator.length))],
    };
  }
}

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const WHOLE = /^-?\d{1,100}$/;

function order(left: string, right: string) {
  if (!DECIMAL.test(left) || !DECIMAL.test(right)) return compareText(left, right);
  // Long ids differ in digits that a float would lose.
  const [a, b] =
    WHOLE.test(left) && WHOLE.test(right) ? [BigInt(left), BigInt(right)] : [Number(left), Number(right)];
  return Number(a > b) - Number(a < b);
}

/** The outcome of a comparison; without an operator, the trimmed rendering. */
export function evaluateCondition(condition: string, data: Value): boolean | string {
  const comparison = parseComparison(condition);
  if (!comparison) return renderTemplate(condition, data).trim();
  const valueOf = ({ text, isTemplate }: Side) => (isTemplate ? renderTemplate(text, data).trim() : text);
  const [left, right] = comparison.sides;
  return COMPARISONS[comparison.operator](order(valueOf(left), valueOf(right)));
}

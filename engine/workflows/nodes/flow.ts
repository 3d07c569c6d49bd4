import { evaluateCondition } from '../../../store/records/workflows/condition.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import { nodeFailure } from '../../base/failures.js';
import type { RunNode } from './node.js';

export const runEnd: RunNode<'end'> = ({ result }, { data }) => ({ result: renderTemplate(result, data) });

export const runBranch: RunNode<'branch'> = ({ expr }, { data }) => {
  const result = evaluateCondition(expr, data);
  return result === '' ? { result } : { verdict: String(result), result };
};

const FALSE_WORDS = /^(|false|0|no|off)$/i;

export const runSwitch: RunNode<'switch'> = ({ cases, default_case }, { data }) => {
  const rule = cases.find(
    ({ when }) => !when.trim() || !FALSE_WORDS.test(String(evaluateCondition(when, data))),
  );
  const verdict = rule ? rule.case : default_case;
  if (verdict) return { verdict, result: verdict };
  throw rule
    ? nodeFailure(`Rule ${cases.indexOf(rule) + 1} holds, but has no case.`, 'Give it one.')
    : nodeFailure('No rule holds, and there is no default_case.', 'Add "default_case: default".');
};

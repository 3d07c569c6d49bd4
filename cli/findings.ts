import type { WorkflowFinding } from '../store/records/workflows/findings.js';
import { paint } from './terminal.js';

type Findings = readonly Omit<WorkflowFinding, 'level'>[];

/** A workflow's findings, each starting with the `file:line` that editors and terminals link. */
export function describeFindings({ errors, warnings }: { errors: Findings; warnings: Findings }) {
  const describe = (findings: Findings, level: string) =>
    findings.map(
      ({ file, line, path, message, fix }) =>
        `${paint('bold', `${file}:${line}`)}: ${level} ${paint('dim', path)}\n  ${message}\n  ${paint('dim', fix)}`,
    );
  return [...describe(errors, paint('red', 'error')), ...describe(warnings, paint('yellow', 'warning'))];
}

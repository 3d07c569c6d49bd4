export interface ErrorDetails {
  /** What failed, and where. */
  message: string;
  /** What to do next. */
  fix: string;
  /** Whether the same call may work a moment later. */
  retryable?: boolean;
  /** Further fields for programs. */
  data?: Record<string, unknown>;
  cause?: unknown;
}

/** A failure that the user can act on. `code` is stable and kebab-case; `usage` exits with 2. */
export class DaybookError extends Error {
  readonly fix: string;
  readonly retryable: boolean;
  readonly data: Record<string, unknown> | undefined;

  constructor(
    readonly code: string,
    { message, fix, retryable = false, data, cause }: ErrorDetails,
  ) {
    super(message, { cause });
    this.name = 'DaybookError';
    this.fix = fix;
    this.retryable = retryable;
    this.data = data;
  }

  toJSON() {
    return { ...this.data, code: this.code, message: this.message, retryable: this.retryable, fix: this.fix };
  }
}

export const usageError = (message: string, fix: string) => new DaybookError('usage', { message, fix });

export const diskFull = (message: string) =>
  new DaybookError('disk-full', { message, fix: 'Free some disk space, then try again.', retryable: true });

/** Undefined unless the system or SQLite ran out of room. */
export const asDiskFull = (error: unknown) =>
  /^(ENOSPC|EDQUOT|SQLITE_FULL|SQLITE_IOERR_(SHMSIZE|WRITE))$/.test(codeOf(error) ?? '')
    ? diskFull(messageOf(error))
    : undefined;

const PASSING_CODES = [
  'broken-redaction-rule',
  'ledger-mid-operation',
  'signing-failed',
  'work-tree-behind',
  'git-failed',
];

/** Whether the machine or the clone is at fault, and not what was being written, so that it will work once that is put right. */
export function isPassingFault(error: unknown) {
  if (error instanceof DaybookError) return error.retryable || PASSING_CODES.includes(error.code);
  return /^(E(NOSPC|DQUOT|ROFS|IO|MFILE|NFILE|NOMEM|AGAIN|BUSY|ACCES|PERM)$|SQLITE_)/.test(
    codeOf(error) ?? '',
  );
}

/** Whether another program's message tells of a full disk. */
export const tellsOfFullDisk = (text: string) => /No space left|quota exceeded|Out of diskspace/i.test(text);

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

/** The `code` of a system, SQLite or Daybook error. */
export const codeOf = (error: unknown) =>
  error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;

/** A message may end in what a program printed, which must not run on into the advice. */
export const describeError = (error: unknown) =>
  error instanceof DaybookError
    ? [error.message, error.fix].join(error.message.endsWith('.') ? ' ' : '\n')
    : messageOf(error);

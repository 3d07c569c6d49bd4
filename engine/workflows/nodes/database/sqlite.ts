import { packagePath } from '../../../../store/base/package.js';
import { nodeFailure } from '../../../base/failures.js';
import { runProcess } from '../../../base/process/run.js';
import type { NodeContext } from '../node.js';
import type { SqliteQuestion } from '../workers/sqlite.js';
import type { Rows, Statement } from './statement.js';

/** In a process of its own, because nothing can interrupt a query in this one. */
export async function querySqlite(
  address: string,
  statement: Statement,
  context: NodeContext,
): Promise<Rows> {
  const question: SqliteQuestion = {
    uri: address.replace(/^sqlite:(\/\/)?(file:)?/i, 'file:'),
    ...statement,
  };
  const launch = {
    command: [process.execPath, packagePath('dist/sqlite-worker.js')],
    cwd: await context.scratchFolder(),
    env: {},
    input: JSON.stringify(question),
  };
  const { stdout, stderr, exit_code } = await runProcess(launch, { signal: context.signal });
  if (exit_code === 0) return JSON.parse(stdout) as Rows;
  throw nodeFailure(
    `SQLite failed: ${stderr.trim()}.`,
    "Check the statement, its arguments and the file's path.",
  );
}

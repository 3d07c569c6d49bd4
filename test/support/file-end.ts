// A worker loads each module once for all its test files, so an `afterAll` in a module would serve only the first.
const cleanups = [];

/** Has `cleanup` run when the current test file has ended. */
export const onFileEnd = (cleanup) => void cleanups.push(cleanup);

export async function endFile() {
  for (const cleanup of cleanups.splice(0)) await cleanup();
}

// The reads that only the site's build makes. They name files and revisions, and `committedFile` would hand any
// caller any file, so neither MCP nor the library offers them.
export { oldestChangedRun } from './changed-runs.js';
export { committedFile, currentCommit, pathRevisions } from './files.js';
export { graphAsRun } from './run-graph.js';
export { listUnreadable } from './unreadable.js';

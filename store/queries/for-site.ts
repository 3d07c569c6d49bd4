// The reads that only the site's build makes. They name files and revisions, and `committedFile` would hand any
// caller any file, so neither MCP nor the library offers them.
export { oldestChangedRun } from './changed-runs.js';
export { storedConversations } from './conversations.js';
export { committedFile, currentCommit, pathRevisions } from './files.js';
export { filterNames } from './filter-names.js';
export { graphAsRun } from './run-graph.js';
export { listUnreadable } from './unreadable.js';
export { usageFacts } from './usage-facts.js';
export { profileFacts, sessionContext } from './profile-facts.js';

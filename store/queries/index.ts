// The reads of a ledger that the CLI, the site, MCP and the library share. The site has a few more in for-site.ts.

// The ledger
export { getStatus } from './status.js';
export { verify } from './verify.js';

// Sessions
export { scanForSecrets } from './redaction.js';
export { showPrices } from './prices.js';
export { digest } from './digest.js';
export { profile } from './profile.js';
export { listProjects } from './projects.js';
export { search } from './search.js';
export { showSession } from './session.js';
export { listSessions } from './sessions.js';
export { stats, statsOverTime } from './stats.js';
export { listTurns, sessionAncestry, showTurn, turnAncestry } from './turns.js';

// Commits
export { listCheckpoints, showCheckpoint } from './checkpoints.js';
export { fileSessions, lineOrigins } from './origins.js';

// Workflows
export { listSecrets } from './secrets.js';
export { listWorkflows, showWorkflow, validateWorkflows, workflowGraph } from './workflows.js';

// Runs
export { listRuns, runDetails, runLogs, runStats, showRun } from './runs.js';

// Conversations
export { listConversations, showConversation } from './conversations.js';

// Tables
export { exportTable, listTables, queryTable, showTable, tableHistory } from './tables.js';

// Every read of a ledger. The CLI, the site and the library all go through these.

// The ledger
export { getStatus } from './status.js';

// Sessions

// Workflows

// Runs
export { listRuns, runDetails, runStats, showRun } from './runs.js';

// Tables

/** How pages word a session's outcome. */
export const OUTCOME_LABELS = {
  success: { text: 'Succeeded', tone: 'passed' },
  partial: { text: 'Partly done', tone: 'waiting' },
  failed: { text: 'Failed', tone: 'failed' },
} as const;

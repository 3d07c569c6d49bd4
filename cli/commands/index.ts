import type { CommandDefinition } from '../command.js';

/** Every command, by the words that name it. Only the one that is run gets loaded. */
export const commands: Record<string, () => Promise<{ default: CommandDefinition }>> = {
  // The ledger
  init: () => import('./init.js'),
  clone: () => import('./clone.js'),
  sync: () => import('./sync.js'),
  status: () => import('./status.js'),
  doctor: () => import('./doctor.js'),
  verify: () => import('./verify.js'),
  reindex: () => import('./reindex.js'),
  demo: () => import('./demo.js'),

  // Sessions
  import: () => import('./import.js'),
  search: () => import('./search.js'),
  stats: () => import('./stats.js'),
  'session list': () => import('./session/list.js'),
  'session show': () => import('./session/show.js'),
  'session export': () => import('./session/export.js'),
  'session summarize': () => import('./session/summarize.js'),
  'session push-summary': () => import('./session/push-summary.js'),
  'session ancestry': () => import('./session/ancestry.js'),
  'session delete': () => import('./session/delete.js'),
  'capture-prior': () => import('./capture-prior.js'),
  'redact rules': () => import('./redact/rules.js'),
  'redact test': () => import('./redact/test.js'),
  'redact scan': () => import('./redact/scan.js'),
  'redact apply': () => import('./redact/apply.js'),

  // Recording
  enable: () => import('./enable.js'),
  disable: () => import('./disable.js'),
  why: () => import('./why.js'),
  rewind: () => import('./rewind.js'),
  resume: () => import('./resume.js'),
  ps: () => import('./ps.js'),
  clean: () => import('./clean.js'),
  hook: () => import('./hook.js'),
  'record start': () => import('./record/start.js'),
  'record log': () => import('./record/log.js'),
  'record stop': () => import('./record/stop.js'),
  'record abort': () => import('./record/abort.js'),
  'record status': () => import('./record/status.js'),
  'checkpoint list': () => import('./checkpoint/list.js'),
  'checkpoint show': () => import('./checkpoint/show.js'),
  'checkpoint attach': () => import('./checkpoint/attach.js'),
  'checkpoint repair': () => import('./checkpoint/repair.js'),

  // Workflows
  'workflow list': () => import('./workflow/list.js'),
  'workflow new': () => import('./workflow/new.js'),
  'workflow show': () => import('./workflow/show.js'),
  'workflow graph': () => import('./workflow/graph.js'),
  'workflow validate': () => import('./workflow/validate.js'),
  'workflow render': () => import('./workflow/render.js'),
  'workflow test': () => import('./workflow/test.js'),
  'workflow enable': () => import('./workflow/enable.js'),
  'workflow disable': () => import('./workflow/disable.js'),
  'workflow approve': () => import('./workflow/approve.js'),
  'secret set': () => import('./secret/set.js'),
  'secret list': () => import('./secret/list.js'),
  'secret remove': () => import('./secret/remove.js'),
  'secret key': () => import('./secret/key.js'),
  'secret rekey': () => import('./secret/rekey.js'),

  // Runs
  run: () => import('./run.js'),
  engine: () => import('./engine.js'),
  'runs list': () => import('./runs/list.js'),
  'runs show': () => import('./runs/show.js'),
  'runs logs': () => import('./runs/logs.js'),
  'runs cancel': () => import('./runs/cancel.js'),
  'runs retry': () => import('./runs/retry.js'),
  'runs approve': () => import('./runs/approve.js'),
  'runs reject': () => import('./runs/reject.js'),

  // Tables
  'table create': () => import('./table/create.js'),
  'table list': () => import('./table/list.js'),
  'table show': () => import('./table/show.js'),
  'table drop': () => import('./table/drop.js'),
  'table insert': () => import('./table/insert.js'),
  'table upsert': () => import('./table/upsert.js'),
  'table update': () => import('./table/update.js'),
  'table delete': () => import('./table/delete.js'),
  'table query': () => import('./table/query.js'),
  'table import': () => import('./table/import.js'),
  'table export': () => import('./table/export.js'),
  'table history': () => import('./table/history.js'),
  'table column add': () => import('./table/column-add.js'),
  'table column rename': () => import('./table/column-rename.js'),
  'table column drop': () => import('./table/column-drop.js'),

  // The site
  build: () => import('./build.js'),
  serve: () => import('./serve.js'),
};

/** What each word that begins several commands is about. */
export const groups: Record<string, string> = {
  session: 'Read, export, summarise and delete sessions',
  redact: 'Inspect and apply the rules that hide secrets',
  record: 'Record any agent by hand, and control recordings',
  checkpoint: 'List snapshots, and link commits to sessions',
  workflow: 'Write, check and approve workflows',
  runs: 'Follow and control runs',
  secret: 'Keep encrypted secrets for workflows',
  table: 'Create, edit and query tables',
  'table column': "Change a table's columns",
};

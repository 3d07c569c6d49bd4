import { packagePath } from '../../store/base/package.js';

export const FORMAT_1 = packagePath('test/promises/format-1');

export function cloneFormat1(w) {
  w.git(w.dir, 'clone', '-q', '-b', 'main', `${FORMAT_1}/ledger.bundle`, w.ledger);
  w.git(w.ledger, 'remote', 'remove', 'origin');
  return w;
}

/** What the library says of every record in a ledger, by query and input. `onError` gives a failed query's answer. */
export async function answersOf(ledger, onError = (error) => Promise.reject(error)) {
  const answers = {};
  const ask = async (query, input = {}) =>
    (answers[[query, ...Object.values(input)].join(' ')] = await ledger[query](input).catch(onError));

  for (const { name } of (await ask('listSessions'))?.sessions ?? []) {
    await ask('showSession', { name });
    await ask('sessionAncestry', { name });
  }
  for (const { id } of (await ask('listCheckpoints'))?.checkpoints ?? []) await ask('showCheckpoint', { id });
  for (const { id } of (await ask('listWorkflows'))?.workflows ?? []) await ask('showWorkflow', { id });
  for (const { run_id } of (await ask('listRuns'))?.runs ?? [])
    for (const query of ['runDetails', 'runLogs']) await ask(query, { id: run_id });
  for (const { id } of (await ask('listConversations'))?.conversations ?? [])
    await ask('showConversation', { id });
  for (const { slug } of (await ask('listTables'))?.tables ?? []) {
    for (const query of ['showTable', 'queryTable']) await ask(query, { slug });
    await ask('tableHistory', { slug, id: 1 });
  }
  for (const by of ['agent', 'commit']) await ask('stats', { by });
  await ask('search', { query: 'rounding' });
  await ask('fileSessions', { file: 'cart.txt' });
  await ask('listSecrets');
  return answers;
}

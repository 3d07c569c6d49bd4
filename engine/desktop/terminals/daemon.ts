// The process behind one terminal. It gets its description from whoever started it, and answers once it listens.
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../store/base/errors.js';
import { ancestorsOf } from '../../base/process/inspect.js';
import { noteSession } from '../../sessions/hook/session-notes.js';
import { findRunningSessions } from '../../sessions/live.js';
import type { TerminalSpec } from './protocol.js';
import { removeFilesOf, requirePrivate, sessionNotesOf, socketOf } from './sockets.js';

const LOOK_MS = 2000;
const KEPT_AFTER_EXIT_MS = 7 * 24 * 3_600_000;
const LAST_ANSWER_MS = 500;

async function host(spec: TerminalSpec) {
  const { HostedTerminal } = await import('./hosted.js');
  const socket = socketOf(spec.id);
  const terminal = new HostedTerminal(spec, socket, leave);
  const looking = setInterval(() => void look().catch(() => undefined), LOOK_MS);

  async function listen() {
    requirePrivate(dirname(socket));
    // The socket gets its final name only once it listens, because `allTerminals` removes a socket that refuses
    // connections.
    const draft = socket.replace(/sock$/, 'new');
    await once(createServer((client) => void terminal.serve(client)).listen(draft), 'listening');
    fs.chmodSync(draft, 0o600);
    fs.renameSync(draft, socket);
  }

  async function look() {
    // Logging out, or a cleaner of temporary files, can take the socket away.
    if (!fs.existsSync(socket) && fs.existsSync(dirname(dirname(socket)))) await listen();
    const { pid, ended_at } = terminal.info;
    for (const { agent, id, transcript, pid: own } of ended_at ? [] : findRunningSessions())
      if (own && ancestorsOf(own).includes(pid))
        noteSession(sessionNotesOf(socket), { agent, id, transcripts: transcript ? [transcript] : [] });
  }

  function leave() {
    clearInterval(looking);
    removeFilesOf(socket);
    setTimeout(() => process.exit(), LAST_ANSWER_MS);
  }

  await listen();
  process.on('SIGTERM', () => void terminal.kill().then(leave));
  void terminal.ended.then(() => sleep(KEPT_AFTER_EXIT_MS)).then(leave);
  return terminal.info;
}

process.once('message', (spec: TerminalSpec) => {
  host(spec).then(
    (info) => process.send?.({ info }, () => undefined),
    (error) => process.send?.({ error: messageOf(error) }, () => process.exit(1)),
  );
});

// Runs beside the scripted model: each text goes to one Slack thread, under an engine of its own. Prints the replies.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { messageEvent, SLACK_ENV, startSlack, until } from './slack.mjs';

const [port, ...texts] = process.argv.slice(2);
process.once('SIGTERM', () => process.exit(1));
const slack = await startSlack({}, Number(port));
for (const [at, text] of texts.entries()) {
  const engine = spawn('daybook', ['engine'], {
    stdio: ['ignore', 2, 2],
    env: { ...process.env, ...SLACK_ENV },
  });
  process.once('exit', () => engine.kill('SIGKILL'));
  await slack.send(
    messageEvent(`Ev${at}`, { text, ts: `1.00010${at}`, thread_ts: at ? '1.000100' : undefined }),
  );
  await until(() => slack.calls('chat.postMessage').length > at).finally(() => engine.kill());
  await once(engine, 'exit');
}
console.log(JSON.stringify(slack.calls('chat.postMessage')));
slack.close();

import { ensureKey, keyFile } from '../../../store/records/secrets/key.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command.description("Print this machine's public key, making a key if there is none").action(async () => {
    const key = await ensureKey();
    if (key.created) env.tell(`Made a key at ${keyFile()}.`);
    env.print(key, ({ recipient }) => recipient);
  }),
);

import { plural } from '../../../store/base/text/format.js';
import { keyFile } from '../../../store/records/secrets/key.js';
import { checkSecretName, setSecret } from '../../../store/records/secrets/write.js';
import { defineCommand } from '../../command.js';
import { readHidden } from '../../hidden-input.js';

export default defineCommand((command, env) =>
  command
    .description('Encrypt a secret into the ledger')
    .argument('<name>', 'such as API_TOKEN')
    .argument('[value]', "better left out, to keep it from the shell's history: it is then read or asked for")
    .action(async (name, given) => {
      checkSecretName(name);
      const ledger = await env.ledger();
      const result = await setSecret(
        ledger,
        name,
        given && given !== '-' ? given : await readHidden(`Value of ${name}`, env),
      );
      if (result.key_created)
        env.tell(`Made a key at ${keyFile()}. Back it up: nothing else opens the secrets.`);
      if (!result.readable)
        env.warn('This machine is not among the recipients, so workflows here cannot read it.');
      env.print(
        result,
        ({ recipients }) => `Stored ${name}, encrypted to ${plural(recipients.length, 'key')}.`,
      );
    }),
);

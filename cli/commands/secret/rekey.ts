import { plural } from '../../../store/base/text/format.js';
import { secretsSettings } from '../../../store/records/secrets/settings.js';
import { rekeySecrets } from '../../../store/records/secrets/write.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command.description('Encrypt every secret again, to the recipients in daybook.yaml').action(async () => {
    const ledger = await env.ledger();
    const { recipients } = await ledger.settings(secretsSettings);
    // Whoever can push can add a recipient, so a person must see the list.
    await env.confirm(`These keys will be able to read every secret:\n  ${recipients.join('\n  ')}`);
    const secrets = await rekeySecrets(ledger, recipients);
    env.print(
      { secrets, recipients },
      () => `Encrypted ${plural(secrets.length, 'secret')} to ${plural(recipients.length, 'key')}.`,
    );
  }),
);

import { describeConnector } from '../../../engine/workflows/connectors/call.js';
import { readInstances } from '../../../store/records/connectors/instance.js';
import { defineCommand } from '../../command.js';
import { connectorText, savedConnectors } from '../../connectors.js';

export default defineCommand((command, env) =>
  command.description('List the connectors and their operations').action(async () => {
    const ledger = await env.ledger();
    const { instances, problems } = await readInstances(await savedConnectors(ledger));
    const connectors = await Promise.all(instances.map((instance) => describeConnector(ledger, instance)));
    for (const { message } of problems) env.warn(message);
    env.print(
      { connectors, problems },
      () =>
        connectors.map(connectorText).join('\n\n') ||
        'There are no connectors. Each is a file, connectors/ID.yaml.',
    );
  }),
);

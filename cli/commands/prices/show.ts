import { showPrices } from '../../../store/queries/prices.js';
import { defineCommand } from '../../command.js';
import { columns, paint } from '../../terminal.js';

type Prices = Awaited<ReturnType<typeof showPrices>>;

const HEADINGS = ['MODEL', '>INPUT', '>OUTPUT', '>CACHE READ', '>WRITE 5M', '>WRITE 1H', 'AS OF', 'SOURCE'];

export default defineCommand((command, env) =>
  command
    .description('Show the rates of models, and where they come from')
    .argument('[models...]', "ids as agents log them; by default, those in the ledger's sessions")
    .option('--day <date>', 'the rates of another day, such as 2026-03-01')
    .action(async (models, { day }) => {
      env.print(
        await showPrices(await env.ledger(), { models: models.length ? models : undefined, day }),
        describe,
      );
    }),
);

function describe({ models, day }: Prices) {
  if (models.length === 0) return 'No session has used a model yet. Name one: daybook prices show gpt-5.5';
  const rows = models.map(({ model, rates, as_of, source }) => {
    if (!rates) return [model, '', '', '', '', '', '', paint('yellow', 'unpriced')];
    const { input, output, cache_read, cache_write_5m, cache_write_1h } = rates;
    const amounts = [input, output, cache_read, cache_write_5m, cache_write_1h].map(String);
    return [model, ...amounts, as_of ?? '', source ?? ''];
  });
  const note = `US dollars for a million tokens, on ${day}. Long requests and faster tiers may cost more.`;
  return `${columns(HEADINGS, rows)}\n${paint('dim', note)}`;
}

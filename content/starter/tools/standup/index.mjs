// Runs only under `daybook serve --tools`.

const SPANS = [1, 3, 7, 30];
const MOST_SESSIONS = 500;

const dollars = ({ cost_usd, cost_approximate, cost_incomplete }) =>
  cost_usd === null
    ? 'unpriced'
    : `${cost_approximate ? '~' : ''}$${cost_usd.toFixed(2)}${cost_incomplete ? '+' : ''}`;

/** @type {import('daybook').ToolModule} */
export default (router) => {
  router.get('/', async ({ base, config, html, ledger, page, query }) => {
    const days = SPANS.find((span) => span === Number(query.get('days'))) ?? Number(config.days);
    const since = `${days}d`;
    const { groups: people } = await ledger.stats({ since, by: 'user' });
    const { sessions, next_cursor } = await ledger.listSessions({ since, limit: MOST_SESSIONS });

    const item = ({ name, title, project }) =>
      html`<li><a href="/sessions/${encodeURIComponent(name)}/">${title}</a> <small>${project}</small></li>`;
    const section = ({ key, ...cost }) =>
      html`<h2>${key} <small>${dollars(cost)}</small></h2>
        <ul>
          ${sessions.filter(({ user }) => user === key).map(item)}
        </ul>`;
    return page(html`
      <p>
        Days back:
        ${SPANS.map((span) => (span === days ? html`<b>${span}</b> ` : html`<a href="${base}?days=${span}">${span}</a> `))}
      </p>
      ${people.length ? people.map(section) : html`<p>No session was active in that time.</p>`}
      ${next_cursor && html`<p>Only the newest ${MOST_SESSIONS} sessions are listed.</p>`}
    `);
  });
};

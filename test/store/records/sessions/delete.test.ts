import { expect, test } from 'vitest';
import { filesHolding } from '../../../support/folders.js';
import { Agent, Shop } from '../../../support/shop.js';
import { everyObject, importInto, sessionNumber, team } from '../../sync/team.js';

test("a deleted session's prompt leaves its checkpoints, the built sites and the recorder, and stays out", () => {
  const shop = new Shop().enable('--strategy', 'auto-commit');
  const agent = new Agent(shop).turn('Draft the letter for Nightjar', 'echo b >> cart.txt');
  shop.here('status');
  const sites = [shop.json(['build', '--no-search']).out, shop.path('site')];
  shop.daybook(['build', '--no-search', '--out', sites[1]]);
  const places = [...sites, shop.ledger, shop.path('home/.daybook'), shop.path('shop/.git/daybook-record')];
  const holders = () => places.filter((place) => filesHolding(place, 'Nightjar').length > 0);
  expect(holders()).toEqual(places);

  expect(shop.here('session', 'delete', agent.session.id, '--yes')).toMatchObject({
    in_pushed_history: false,
    quoted_in: [],
    sites_rebuilt: sites,
  });
  expect(holders()).toEqual([]);
  shop.sh('git commit -q --amend --no-edit --date=2026-01-01T00:00:00');
  agent.turn('Sign it for Nightjar', 'echo c >> cart.txt').end();
  expect(shop.here('checkpoint', 'list').checkpoints.map(({ kind }) => kind)).toContain('turn');
  expect(holders()).toEqual([]);
  expect(everyObject(shop, shop.ledger)).not.toContain('Nightjar');
});

test("other records that quote a deleted session are named, and a colleague's unpushed checkpoint loses its subject", async () => {
  const { w, remote, desk, laptop } = await team();
  const prompt = 'Draft the letter for Nightjar';
  const session = sessionNumber(1).prompt(prompt).answer('Done.');
  importInto(w, desk, session);
  await desk.sync();
  await laptop.sync();
  const shortId = w.json(['session', 'list'], { ledger: desk.dir }).sessions[0].name.slice(-12);
  const time = '2026-01-01T00:00:00.000Z';
  const checkpoint = {
    ...{ id: 'ab0123456789', created_at: time, updated_at: time, project_id: 'shop', branch: 'main' },
    ...{ subject: 'Greet Wagtail', author: 'Dev', patch_id: null, attribution: 'content', files: [] },
    commits: [{ sha: 'a'.repeat(40), parent: null, inferred: false }],
    turns: [{ session: shortId, turn: null }],
  };
  await laptop.put({ 'checkpoints/ab/0123456789.json': JSON.stringify(checkpoint) });
  desk.commit({ 'notes.md': `We asked: ${prompt}` });

  expect(w.json(['session', 'delete', session.id, '--yes'], { ledger: desk.dir })).toMatchObject({
    in_pushed_history: true,
    quoted_in: ['notes.md'],
  });
  await desk.sync();
  await laptop.sync();
  expect(JSON.parse(laptop.read('checkpoints/ab/0123456789.json'))).toEqual({ ...checkpoint, subject: '' });
  expect(everyObject(w, remote)).not.toContain('Wagtail');
});

import { expect, test } from 'vitest';
import { parseAddress, withoutCredentials } from '../../../store/sync/url.js';

test.each([
  ['https://dev:word@host/a.git', 'https://host/a.git'],
  ['https://token@host/a.git', 'https://host/a.git'],
  ['https://dev:w@rd@host/a.git', 'https://host/a.git'],
  ['https://dev:wo/rd@host/a.git', 'https://host/a.git'],
  ['https://host/a.git?key=word', 'https://host/a.git'],
  ['https://host:8443/@team/a.git', 'https://host:8443/@team/a.git'],
  ['ssh://git:word@host/a.git', 'ssh://git@host/a.git'],
  ['ssh://git@host:22/a.git', 'ssh://git@host:22/a.git'],
  ['git@host:team/a.git', 'git@host:team/a.git'],
  ["cannot read 'http://dev:word@host/': no", "cannot read 'http://host/': no"],
])('%s is shown as %s', (text, shown) => expect(withoutCredentials(text)).toBe(shown));

test('a path is made absolute, and a URL is left as it is', () => {
  expect(
    ['../a.git', 'a/b:c', 'host:a.git', ' file:///a.git '].map((typed) => parseAddress(typed, '/x/y')),
  ).toEqual(['/x/a.git', '/x/y/a/b:c', 'host:a.git', 'file:///a.git']);
});

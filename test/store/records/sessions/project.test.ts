import { expect, test } from 'vitest';
import { nameProjects, remoteId } from '../../../../store/records/sessions/project.js';

test.each([
  'git@example.com:acme/shop.git',
  'ssh://git@Example.com:2222/acme/shop',
  'https://me:p@ss@example.com/acme/shop.git/',
  'https://example.com/acme/shop?token=1',
  'example.com/acme/shop',
])('%s is one project, without credentials', (remote) => {
  expect(remoteId(remote)).toBe('example.com/acme/shop');
});

test('folders of one name are told apart by their parents', () => {
  const names = nameProjects(['/home/a/work/api', '/home/a/play/api', 'C:\\code\\shop', '/api']);
  expect([...names.values()]).toEqual(['work/api', 'play/api', 'shop', '/api']);
});

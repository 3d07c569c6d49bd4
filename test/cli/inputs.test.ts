import { expect, test } from 'vitest';
import { readInputs } from '../../cli/inputs.js';

const read = (args, files = {}, options = {}) =>
  readInputs({ readInput: async (file) => Buffer.from(files[file]) }, args, options);

test.each([
  [['a=1', 'b= two '], { a: '1', b: ' two ' }],
  [['url=x?a=1&b=2', 'empty=', 'at=@'], { url: 'x?a=1&b=2', empty: '', at: '@' }],
  [['pair=a=b', '--flag=on'], { pair: 'a=b', flag: 'on' }],
  [['env=prod, qa', 'env=dev'], { env: ['prod', 'qa', 'dev'] }],
  [['region=east,env=prod,debug'], { region: 'east', env: ['prod', 'debug'] }],
  [['msg="Hello, world"', 'who="@mo"'], { msg: 'Hello, world', who: '@mo' }],
  [[String.raw`key="escaped \"quotes\""`], { key: 'escaped "quotes"' }],
  [['say="one" and two', "name=O'Neil,D'Arcy"], { say: '"one" and two', name: ["O'Neil", "D'Arcy"] }],
  [['data={"a":1,"b":2}', 'text=one\ntwo'], { data: '{"a":1,"b":2}', text: 'one\ntwo' }],
])('%j gives %j', async (args, expected) => {
  expect(await read(args)).toEqual(expected);
});

test('a caller can keep commas as text', async () => {
  expect(await read(['note=a, b', 'tags=a,b'], {}, { splits: (key) => key === 'tags' })).toEqual({
    note: 'a, b',
    tags: ['a', 'b'],
  });
});

test('values in a file keep their types and digits, in any encoding', async () => {
  const yaml = Buffer.from('\uFEFFn: 3\r\nok: true\r\nid: 12345678901234567890\r\nto: [é]\r\n', 'utf16le');
  expect(await read(['@in.yaml', 'to=b', 'body=@-'], { 'in.yaml': yaml, '-': 'a,b\n' })).toEqual({
    n: 3,
    ok: true,
    id: '12345678901234567890',
    to: ['é', 'b'],
    body: 'a,b\n',
  });
});

test('a JSON file may have comment lines', async () => {
  const json = '// For staging\n{\n  // The host\n  "url": "https://example.com"\n}';
  expect(await read(['@in.json'], { 'in.json': json })).toEqual({ url: 'https://example.com' });
});

test('__proto__ is a key like any other', async () => {
  expect(Object.keys(await read(['__proto__=x']))).toEqual(['__proto__']);
});

test.each([
  [['name'], /neither an option/],
  [['--name'], /neither an option/],
  [['-k=v'], /neither an option/],
  [['=v'], /neither an option/],
  [['@-', 'a=@-'], /only once/],
  [['@list.json'], /list.json does not hold keys/],
])('%j is refused', async (args, message) => {
  await expect(read(args, { 'list.json': '[1]' })).rejects.toThrow(message);
});

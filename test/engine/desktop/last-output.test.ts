import { spawn } from '@lydell/node-pty';
import { expect, test } from 'vitest';
import { keepLastOutput } from '../../../engine/desktop/terminals/last-output.js';

test('what a program prints last is kept, even if it exits while its terminal is paused', async () => {
  const pty = spawn('seq', ['1500'], { env: { PATH: process.env.PATH } });
  let text = '';
  const take = (data) => (text += data);
  pty.onData(take);
  keepLastOutput(pty, take);
  pty.pause();
  await new Promise((ended) => pty.onExit(ended));
  expect(text).toBe(Array.from({ length: 1500 }, (_, at) => `${at + 1}\r\n`).join(''));
});

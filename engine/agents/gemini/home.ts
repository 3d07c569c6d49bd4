import { homedir } from 'node:os';
import { join } from 'node:path';

export const geminiHome = () => join(process.env.GEMINI_CLI_HOME || homedir(), '.gemini');

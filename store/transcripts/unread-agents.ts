// Agents whose transcripts no reader knows. An import names the places where it finds them, and opens nothing there.
import fs from 'node:fs';
import { pathsOf, type Places } from './places.js';

const UNREAD: Record<string, Places> = {
  Antigravity: { home: ['.gemini/antigravity*/conversations', '.gemini/antigravity*/brain'] },
  Cline: {
    home: ['.cline/data/sessions', '.cline/data/tasks'],
    vsCode: ['globalStorage/saoudrizwan.claude-dev/tasks'],
  },
  Codebuff: { home: ['.config/manicode/projects'] },
  'Command Code': { home: ['.commandcode/projects'] },
  Continue: { home: ['.continue/sessions'] },
  'Copilot CLI before its event log': { home: ['.copilot/history-session-state'] },
  Devin: { data: ['devin/cli'], apps: ['devin/cli'] },
  Goose: { data: ['goose/sessions'], apps: ['Block/goose/data/sessions'] },
  Grok: { home: ['.grok/sessions'] },
  Hermes: { home: ['.hermes/sessions'] },
  Junie: { home: ['.junie/sessions'] },
  "Kilo Code's first extension": { vsCode: ['globalStorage/kilocode.kilo-code/tasks'] },
  Kimi: { home: ['.kimi/sessions', '.kimi-code/sessions'] },
  Kiro: {
    home: ['.kiro/sessions'],
    data: ['kiro-cli/data.sqlite3'],
    apps: ['Kiro/User/globalStorage/kiro.kiroagent'],
  },
  'Mistral Vibe': { home: ['.vibe/logs/session'] },
  OpenHands: { home: ['.openhands/conversations'] },
  'Qwen Code': { home: ['.qwen/projects/*/chats'] },
  'Roo Code': { vsCode: ['globalStorage/rooveterinaryinc.roo-cline/tasks'] },
  Windsurf: { home: ['.codeium/windsurf/cascade'] },
  Zed: { data: ['zed/threads'], apps: ['Zed/threads'] },
};

export const unreadPlaces = (home: string, env: NodeJS.ProcessEnv) =>
  Object.entries(UNREAD).flatMap(([title, places]) =>
    pathsOf(places, home, env)
      .filter(holdsAnything)
      .map((path) => ({ title, path })),
  );

function holdsAnything(path: string) {
  try {
    return fs.readdirSync(path).length > 0;
  } catch {
    // It is a file, or a folder that may not be read.
    return true;
  }
}

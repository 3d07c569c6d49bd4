import type { JsonObject } from '../../store/base/json.js';
import type { Checkout } from '../../store/git/checkout.js';
import type { SessionMeta } from '../../store/records/sessions/meta.js';
import type { Patch } from '../base/patch.js';
import type { Headless } from './headless.js';
import type { Format } from './mcp-formats.js';

/** What Daybook can do with one agent program. Each ability is optional, and commands offer only those that it has. */
export interface Agent {
  /** Its name in commands, the id of its reader, and the name of its program on PATH. */
  name: string;
  /** Its name in sentences. */
  title: string;
  /** Other names that `mcp install` accepts. */
  aliases?: readonly string[];
  /** The environment variable in which it gives its session's id to the commands that it runs. */
  sessionVariable?: string;
  /** The environment variable by which it notices that it runs inside itself. */
  nestingVariable?: string;

  /** For `enable`. */
  hooks?: Hooks;
  /** For `resume`, `rewind` and conversations. */
  resume?: Resume;
  /** For workflow steps and conversations. It also needs a line in store/records/conversations/providers.ts. */
  headless?: Headless;
  /**
   * For `ps`: its sessions that can be found without hooks. A transcript that changed within `recentMs` counts.
   * Of two entries for one session, the later is used.
   */
  findRunning?(recentMs: number): RunningSession[];
  /** The folders that hold its skills, which a step of any provider may use as instructions. */
  skills?: { inProject?: readonly string[]; ofUser(): string[] };
  /** For `mcp install`. */
  mcp?(): McpSettings;
  /** For `statusline`: the user's JSON settings, whose `statusLine` names a command. */
  statusLineSettings?(): string;
}

export interface Hooks {
  /** The change to the work tree at `top` that makes the agent call Daybook's hook. */
  patch(top: string): Patch;
  /** What keeps the agent from running the installed hooks, if anything does. */
  obstacle?(checkout: Checkout): Obstacle | undefined | Promise<Obstacle | undefined>;
  /** For an agent that has an obstacle until its user acts: whether anybody runs it here. The default is `used`. */
  presence?(): 'absent' | 'installed' | 'used';
}

export interface Obstacle {
  message: string;
  fix: string;
}

export type Resume = ResumeFromFile | ResumeByImport;

/**
 * Daybook writes the stored records to the JSON Lines file where the agent looks for them. The records must have an
 * RFC 3339 `timestamp`, by which `resume` tells the newer of two copies and `rewind` finds the turns to cut off.
 */
export interface ResumeFromFile {
  /** What the user types to continue the session. */
  command(id: string): string;
  /** The file for a session's own transcript or a subagent's, when it is continued in `cwd`. */
  transcriptFile(session: SessionMeta, cwd: string, subagent?: string): string;
  /** Whether a record is the first of a turn. A rewind cuts the transcript before such a record. */
  opensTurn(record: JsonObject): boolean;
  /** A fork holds only its own turns, so the session that it came from must be restored too. */
  forkNeedsOrigin?: boolean;
}

/** Only the agent may write to its store, so Daybook hands it the records. */
interface ResumeByImport {
  command(id: string): string;
  importRecords(records: readonly JsonObject[], cwd: string): void;
}

export interface RunningSession {
  id: string;
  cwd: string | null;
  pid?: number;
  /** When `pid` was known to be this session's process, in epoch milliseconds. */
  seen: number;
  transcript?: string;
}

/** How a client starts Daybook's MCP server. */
export type McpLaunch = { command: string; args: string[]; env?: Record<string, string> };

/** Where the agent keeps its user's MCP servers. */
export interface McpSettings {
  /** Exists once the agent has been used. */
  folder: string;
  file: string;
  format: Format;
  /** Daybook's entry among the servers. The default is `launch` as it is. */
  entry?(launch: McpLaunch): JsonObject;
}

import type { JsonObject } from '../../store/base/json.js';
import type { Grant } from '../../store/records/conversations/providers.js';

/** One turn to ask for. */
export interface Question {
  prompt: string;
  /** Added to the system prompt. */
  instructions: string;
  model?: string;
  granted: Grant[];
  /** 0 is no limit. */
  maxTurns: number;
  /** The provider's own id of the session to continue. */
  resume?: string;
  /** The JSON Schema that the answer is asked to meet, where the provider takes one. */
  schema?: JsonObject;
  cwd: string;
}

/** What a provider has said so far. */
export interface Reply {
  /** Its own id of the session. */
  id?: string;
  text: string;
  tools: string[];
  /** Whether it said that the turn is over. */
  isComplete: boolean;
  error?: string;
  /** The session's new records, from a provider that keeps none itself. */
  records?: JsonObject[];
}

/** An agent program that runs headless, takes its prompt on stdin, and prints JSON Lines. */
export interface Headless {
  /** Where it has never been set up, it needs one of these in its environment. The first is the usual one. */
  keyVariables?: readonly string[];
  /** `writeFile` writes a file that lasts as long as the turn, and returns its path. */
  launch(
    question: Question,
    writeFile: (name: string, content: string) => string,
  ): { args: string[]; env?: Record<string, string>; input?: string };
  /** Adds what one line of its output says to `reply`. */
  readEvent(event: JsonObject, reply: Reply): void;
}

/** A command-line option, or nothing if it has no value. */
export const flag = (name: string, value: string | number | undefined) => (value ? [`${name}=${value}`] : []);

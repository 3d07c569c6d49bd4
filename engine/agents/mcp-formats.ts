// Adds and removes Daybook's entry as text, so that every other byte of a client's file stays.
import {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
  visit,
} from 'jsonc-parser';
import { parse, stringify } from 'smol-toml';
import { isObject, type JsonObject } from '../../store/base/json.js';

const NAME = 'daybook';

/** Each method throws if the text is not of this format. */
export interface Format {
  /** A file with nothing in it. */
  blank: string;
  /** Daybook's entry, and whether the map that holds the servers exists. */
  read(text: string): { entry: unknown; hasServers: boolean };
  add(text: string, entry: JsonObject): string;
  remove(text: string, options: { andServers: boolean }): string;
}

const lineEndOf = (text: string) => (text.includes('\r\n') ? '\r\n' : '\n');

/** The file may be in any encoding that agrees with ASCII. */
const ascii = (text: string, escape: (point: string) => string) => text.replace(/[^\0-~]/gu, escape);
const hex = (code = 0, width: number) => code.toString(16).padStart(width, '0');

export function jsonFormat(key: string): Format {
  const nodesOf = (text: string) => {
    const errors: ParseError[] = [];
    const root = parseTree(text, errors, { allowTrailingComma: true });
    const [error] = errors;
    if (error)
      throw new Error(
        `line ${text.slice(0, error.offset).split('\n').length} is not JSON (${printParseErrorCode(error.error)})`,
      );
    const servers = root && findNodeAtLocation(root, [key]);
    if (root?.type !== 'object' || (servers && servers.type !== 'object'))
      throw new Error(`it, or its "${key}", is not an object`);
    return { root, servers, own: servers && findNodeAtLocation(servers, [NAME]) };
  };
  return {
    blank: '{\n}\n',
    read(text) {
      const { servers, own } = nodesOf(text);
      return { entry: own && (getNodeValue(own) as unknown), hasServers: servers !== undefined };
    },
    add(text, entry) {
      const { root, servers } = nodesOf(text);
      const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
      const parent = servers ?? root;
      const member = servers ? { [NAME]: entry } : { [key]: { [NAME]: entry } };
      const lines = JSON.stringify(member, null, indent)
        .slice(1, -2)
        .replaceAll('\n', lineEndOf(text) + (servers ? indent : ''));
      const added = ascii(lines, (point) =>
        point.replace(/[^]/g, (unit) => `\\u${hex(unit.charCodeAt(0), 4)}`),
      );
      const at = parent.offset + 1;
      return text.slice(0, at) + added + (parent.children?.length ? ',' : '') + text.slice(at);
    },
    remove(text, { andServers }) {
      const { servers, own } = nodesOf(text);
      const property = (andServers && servers?.children?.length === 1 ? servers : own)?.parent;
      return own && property ? withoutProperty(text, property) : text;
    },
  };
}

/** With the space before it, and the comma after it or else before it. */
function withoutProperty(text: string, { offset, length, parent }: Node) {
  const commas: number[] = [];
  visit(
    text,
    { onSeparator: (sign, at) => void (sign === ',' && commas.push(at)) },
    { allowTrailingComma: true },
  );
  const from = text.slice(0, offset).trimEnd().length;
  const to = offset + length;
  const opens = parent?.offset ?? 0;
  const closes = opens + (parent?.length ?? 0);
  const comma =
    commas.find((at) => at >= to && at < closes) ?? commas.findLast((at) => at > opens && at < offset);
  const blanked = comma === undefined ? text : `${text.slice(0, comma)}\0${text.slice(comma + 1)}`;
  // The line break after a comment must stay, unless another follows.
  const endsComment = /\/\/.*$/.test(text.slice(0, from)) && !/^\0?\r?\n/.test(blanked.slice(to));
  return (blanked.slice(0, endsComment ? offset : from) + blanked.slice(to)).replace('\0', '');
}

const NAMED = `(?:${NAME}|"${NAME}"|'${NAME}')`;
const OWN_TABLES = new RegExp(
  String.raw`(?:\r?\n)?^[ \t]*\[\s*mcp_servers\s*\.\s*${NAMED}\s*(?:\.[^\]\n]*)?\].*(?:\r?\n(?:[ \t]*(?:#.*)?\r?\n)*(?![ \t]*[[#]).*\S.*)*`,
  'gm',
);

export const tomlFormat: Format = {
  blank: '',
  read(text) {
    const { mcp_servers } = parse(text, { integersAsBigInt: 'asNeeded' });
    return { entry: isObject(mcp_servers) ? mcp_servers[NAME] : undefined, hasServers: true };
  },
  add(text, entry) {
    const tables = stringify({ mcp_servers: { [NAME]: entry } })
      .trim()
      .replace(/\n+/g, lineEndOf(text));
    const added = ascii(tables, (point) => `\\U${hex(point.codePointAt(0), 8)}`);
    return text.replace(/(?:\r?\n)?$/, (end) => (text ? lineEndOf(text) : '') + added + end);
  },
  remove: (text) => text.replace(OWN_TABLES, ''),
};

// The library draws some diagrams wrongly without saying so: it misreads `A-->B`, merges edges that cross,
// and ignores the direction RL. So it is given only kinds that it gets right, in a spelling that it reads.
import { renderMermaidASCII } from 'beautiful-mermaid';

const MOST_STATEMENTS = 30;
const LABEL = String.raw`(?:"[^"<>|&#[\](){}]{1,60}"|[^"<>|&#[\](){}/\\]{1,60})`;
const NODE = new RegExp(
  String.raw`(?<id>\w+) ?(?:\[\((?<store>${LABEL})\)\]|\(\[(?<pill>${LABEL})\]\)|\[(?<box>${LABEL})\]|\((?<round>${LABEL})\)|\{(?<choice>${LABEL})\})?\s*`,
  'y',
);
const EDGE = new RegExp(
  String.raw`(?:-- (?<inline>[\w ,.?']{1,60}) -->|-->\s*(?:\|(?<piped>${LABEL})\|)?)\s*`,
  'y',
);
const PARTICIPANT = /^participant (\w+)(?: as ([\w .-]{1,40}))?$/;
const MESSAGE = /^(\w+) ?(-{1,2}>>) ?(\w+) ?: ?([^<>#;]{1,80})$/;

/** A diagram as the library reads it, and the texts that its drawing must show. */
interface Plan {
  lines: string[];
  labels: string[];
}

type Edge = [from: string, to: string];

const unquoted = (label: string) => label.replace(/^"|"$/g, '').trim();

/** Lines cannot cross or be confused where each row either only branches, or only joins into one node. */
function isUntangled(nodes: readonly string[], edges: readonly Edge[]) {
  let row = nodes.filter((node) => !edges.some(([, to]) => to === node));
  const placed = new Set(row);
  while (row.length > 0) {
    const current = row;
    const targets = edges.filter(([from]) => current.includes(from)).map(([, to]) => to);
    row = [...new Set(targets)];
    const joins = row.length < targets.length;
    if (
      row.some((node) => placed.has(node)) ||
      (joins && (row.length > 1 || targets.length !== current.length))
    )
      return false;
    for (const node of row) placed.add(node);
  }
  return placed.size === nodes.length && new Set(edges.map(String)).size === edges.length;
}

function planFlowchart(direction: string, statements: string[]): Plan | undefined {
  const nodes = new Map<string, { label: string; isChoice: boolean }>();
  const edges: { edge: Edge; label: string }[] = [];
  for (const statement of statements) {
    for (let at = 0, from: string | undefined, label = ''; ;) {
      NODE.lastIndex = at;
      const { id, choice, ...shapes } = NODE.exec(statement)?.groups ?? {};
      if (!id) return undefined;
      const text = choice ?? Object.values(shapes).find(Boolean);
      if (text || !nodes.has(id))
        nodes.set(id, { label: unquoted(text ?? id), isChoice: choice !== undefined });
      if (from) edges.push({ edge: [from, id], label });
      if (NODE.lastIndex === statement.length) break;
      EDGE.lastIndex = NODE.lastIndex;
      const edge = EDGE.exec(statement)?.groups;
      if (!edge) return undefined;
      at = EDGE.lastIndex;
      from = id;
      label = unquoted(edge.inline ?? edge.piped ?? '');
    }
  }
  if (
    !isUntangled(
      [...nodes.keys()],
      edges.map(({ edge }) => edge),
    )
  )
    return undefined;
  // Ids such as `end` or `class` would be read as keywords.
  const idOf = (id: string) => `n${[...nodes.keys()].indexOf(id)}`;
  const node = (id: string) => {
    const { label = id, isChoice } = nodes.get(id) ?? {};
    return `${idOf(id)}${isChoice ? `{${label}}` : `[${label}]`}`;
  };
  const alone = [...nodes.keys()].filter((id) => !edges.some(({ edge }) => edge.includes(id)));
  const links = edges.map(
    ({ edge: [from, to], label }) => `${node(from)} -->${label && `|${label}|`} ${node(to)}`,
  );
  return {
    lines: [`graph ${direction}`, ...links, ...alone.map(node)],
    labels: [...nodes.values(), ...edges].map(({ label }) => label),
  };
}

function planSequence(statements: string[]): Plan | undefined {
  const plan: Plan = { lines: ['sequenceDiagram'], labels: [] };
  for (const statement of statements) {
    const [, id, alias] = PARTICIPANT.exec(statement) ?? [];
    const [, from, arrow, to, text = ''] = MESSAGE.exec(statement) ?? [];
    if (!id && (!from || from === to)) return undefined;
    plan.lines.push(id ? statement : `${from}${arrow}${to}: ${text}`);
    plan.labels.push(alias ?? id ?? text.trim());
  }
  return plan;
}

/** The diagram as text of at most `width` columns, or undefined where only its source can be trusted. */
export function drawDiagram(source: string, width: number): string | undefined {
  const [header = '', ...statements] = source
    .split(/[\n;]/)
    .map((line) => line.trim())
    .filter((line) => line && !line.startsWith('%%'));
  // The library takes every character to be one column wide.
  if (statements.length === 0 || statements.length > MOST_STATEMENTS || /[^\s -~\u00a1-\u024f]/.test(source))
    return undefined;
  const direction = /^(?:graph|flowchart) (TD|TB|LR)$/.exec(header)?.[1];
  const plan = direction
    ? planFlowchart(direction, statements)
    : header === 'sequenceDiagram'
      ? planSequence(statements)
      : undefined;
  if (!plan) return undefined;
  try {
    const drawn = renderMermaidASCII(plan.lines.join('\n'), {
      colorMode: 'none',
      boxBorderPadding: 0,
      paddingY: 4,
    });
    const lines = drawn.split('\n').map((line) => line.trimEnd());
    const isWhole = plan.labels.every((label) => drawn.includes(label));
    return isWhole && lines.every(({ length }) => length <= width) ? lines.join('\n').trimEnd() : undefined;
  } catch {
    return undefined;
  }
}

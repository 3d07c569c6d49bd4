// A workflow's graph, laid out when the site is built.
import type { Arrow, Link } from '../../store/records/workflows/graph.js';
import type { Graph } from './drawings.js';
import { brief, type Tone } from './elements.js';

export interface GraphNode {
  id: string;
  name: string;
  note: string;
  tone?: Tone;
  to?: string;
}

interface Point {
  x: number;
  y: number;
}

/** Beyond these a drawing is slow to make and too large to read. */
const MOST_NODES = 60;
const MOST_LINKS = 120;
const WIDEST = 1100;
const NODE_HEIGHT = 46;

/** Whether the nodes simply follow one another, which a list says better than a drawing. */
export const isChain = (links: readonly Link[]) =>
  new Set(links.map(({ from }) => from)).size === links.length &&
  new Set(links.map(({ to }) => to)).size === links.length;

const labelOf = (link: Link) =>
  brief(link.label || link.case || (link.kind === 'fallback' ? 'on failure' : ''), 24);

/** There is no browser here to measure text. Characters beyond Latin, Greek and Cyrillic count double. */
const widthOf = (text: string, perLetter: number) =>
  Math.ceil(text.replace(/[\u1100-\uffff]/g, '..').length * perLetter);

const at = ({ x, y }: Point) => `${Math.round(x)} ${Math.round(y)}`;

/** Undefined when the graph is too large to draw. `stateOf` tells the links that a run took from the others. */
export async function drawGraph(
  nodes: readonly GraphNode[],
  links: readonly Arrow[],
  stateOf?: (link: Arrow) => 'taken' | 'untaken',
): Promise<Graph | undefined> {
  if (nodes.length > MOST_NODES || links.length > MOST_LINKS) return undefined;
  const { graphlib, layout } = await import('@dagrejs/dagre');
  const boxes = nodes.map((node) => {
    const name = brief(node.name, 28);
    const note = brief(node.note, 36);
    const width = Math.max(96, widthOf(name, 8) + 24, widthOf(note, 6.2) + 24);
    return { ...node, name, note, width, height: NODE_HEIGHT };
  });
  // Nodes go by their position: the library keeps them in plain objects, where a name such as "constructor" is taken.
  const numberOf = new Map(nodes.map(({ id }, number) => [id, `n${number}`]));
  const arrange = (rankdir: 'LR' | 'TB') => {
    const graph = new graphlib.Graph({ multigraph: true });
    graph.setGraph({ rankdir, nodesep: 20, ranksep: 36, marginx: 2, marginy: 2 });
    const placed = boxes.map((box) => ({ ...box, x: 0, y: 0 }));
    const routes = links.map((link) => {
      const text = labelOf(link);
      return {
        link,
        text,
        width: widthOf(text, 6),
        height: text ? 14 : 0,
        labelpos: 'c' as const,
        points: [] as Point[],
        x: 0,
        y: 0,
      };
    });
    for (const box of placed) graph.setNode(numberOf.get(box.id) ?? '', box);
    routes.forEach((route, number) =>
      graph.setEdge(
        numberOf.get(route.link.from) ?? '',
        numberOf.get(route.link.to) ?? '',
        route,
        `e${number}`,
      ),
    );
    layout(graph);
    const { width = 0, height = 0 } = graph.graph() as { width?: number; height?: number };
    return { placed, routes, width: Math.ceil(width), height: Math.ceil(height), across: rankdir === 'LR' };
  };
  const first = arrange('LR');
  const { placed, routes, width, height, across } = first.width <= WIDEST ? first : arrange('TB');

  const boxOf = new Map(placed.map((box) => [box.id, box]));
  const side = (id: string, direction: 1 | -1): Point => {
    const { x = 0, y = 0, width = 0 } = boxOf.get(id) ?? {};
    return across ? { x: x + (direction * width) / 2, y } : { x, y: y + (direction * NODE_HEIGHT) / 2 };
  };
  return {
    width,
    height,
    description: 'The steps, and the links between them',
    nodes: placed.map(({ name, note, tone, to, x, y, width, height }) => ({
      name,
      note,
      tone,
      to,
      width,
      height,
      x: Math.round(x - width / 2),
      y: Math.round(y - height / 2),
    })),
    edges: routes.map(({ link, text, points, x, y }) => ({
      ...arrow(
        [side(link.from, 1), ...withoutStraightRuns(points.slice(1, -1), across), side(link.to, -1)],
        across,
      ),
      state: stateOf?.(link),
      label: text ? { text, x: Math.round(x), y: Math.round(y) } : undefined,
    })),
  };
}

function withoutStraightRuns(points: Point[], across: boolean) {
  const lane = (point?: Point) => (across ? point?.y : point?.x);
  return points.filter(
    (point, at) => lane(points[at - 1]) !== lane(point) || lane(points[at + 1]) !== lane(point),
  );
}

/** A curve that leaves and reaches each point along the direction of flow, with its arrowhead. */
function arrow(points: Point[], across: boolean) {
  const tip = points.at(-1) ?? { x: 0, y: 0 };
  const behindTip = (aside: number) =>
    across ? { x: tip.x - 6, y: tip.y + aside } : { x: tip.x + aside, y: tip.y - 6 };
  const line = [...points.slice(0, -1), behindTip(0)].map((to, number, all) => {
    const from = all[number - 1];
    if (!from) return `M${at(to)}`;
    const middle = across ? { x: (from.x + to.x) / 2 } : { y: (from.y + to.y) / 2 };
    return `C${at({ ...from, ...middle })} ${at({ ...to, ...middle })} ${at(to)}`;
  });
  return { line: line.join(''), head: `M${at(tip)}L${at(behindTip(-3))} ${at(behindTip(3))}Z` };
}

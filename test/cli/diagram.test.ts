import { renderMermaidASCII } from 'beautiful-mermaid';
import { expect, test } from 'vitest';
import { drawDiagram } from '../../cli/session/diagram.js';

const byLibrary = (source) => renderMermaidASCII(source, { colorMode: 'none', boxBorderPadding: 0 });

const CROSSED = 'graph TD\nA --> C\nB --> D\nA --> D';

test('a diagram is drawn rightly or not at all', () => {
  expect(drawDiagram('graph LR\nA-->B', 80)).toContain('│A├────►│B│');
  expect(drawDiagram('graph RL\nA --> B', 80)).toBeUndefined();
  expect(drawDiagram(CROSSED, 80)).toBeUndefined();
});

// When an upgrade makes this fail, the part of cli/session/diagram.ts that works round the fault can go.
test('the library alone still loses a node, ignores a direction, and shows an edge that is not there', () => {
  expect(byLibrary('graph LR\nA-->B')).not.toContain('B');
  expect(byLibrary('graph RL\nA --> B')).toBe(byLibrary('graph LR\nA --> B'));
  expect(byLibrary(CROSSED)).toBe(byLibrary(`${CROSSED}\nB --> C`));
});

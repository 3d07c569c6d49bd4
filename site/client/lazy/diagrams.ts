import mermaid from 'mermaid';

let drawn = 0;

/** The SVG of a diagram. Throws when its source does not parse. */
export async function drawDiagram(source: string, themeVariables: Record<string, string | boolean>) {
  mermaid.initialize({
    startOnLoad: false,
    securityLevel: 'strict',
    suppressErrorRendering: true,
    htmlLabels: false,
    theme: 'base',
    themeVariables,
    // A diagram may carry settings of its own, but none of these.
    secure: [
      ...(mermaid.mermaidAPI.defaultConfig.secure ?? []),
      'htmlLabels',
      'theme',
      'themeCSS',
      'themeVariables',
      'fontFamily',
      'altFontFamily',
    ],
  });
  return (await mermaid.render(`diagram-${++drawn}`, source)).svg;
}

import { clip, oneLine } from '../../base/text/clip.js';
import { arrowsOf, isRouter, type Link, linksOf } from './graph.js';
import type { Definition } from './schema/definition.js';
import type { Trigger } from './schema/triggers.js';

/** A trigger in a few words, such as `cron 0 9 * * MON`. */
export function describeTrigger(trigger: Trigger): string {
  const details = (): (string | undefined)[] => {
    switch (trigger.type) {
      case 'manual':
        return [];
      case 'cron':
        return [trigger.schedule, trigger.timezone];
      case 'schedule_at':
        return [trigger.at];
      case 'webhook':
        return [trigger.method?.toUpperCase(), trigger.path];
      case 'push':
        return trigger.paths;
      case 'session':
        return [trigger.agent, trigger.project];
      case 'channel':
        return [trigger.channel, trigger.event];
      case 'error':
        return [trigger.source_workflow];
    }
  };
  return [trigger.type, ...details()].filter(Boolean).join(' ');
}

/** Mermaid reads markup, Markdown and directives inside quotes, so all but plain characters become entities. */
const escape = (text: string) =>
  clip(oneLine(text), 60).replace(/[^\p{L}\p{N} ,./-]/gu, (character) => `#${character.codePointAt(0)};`);

const captionOf = (link: Link) =>
  link.kind === 'fallback' ? 'on failure' : [link.case, link.label].filter(Boolean).join(': ');

/** A flowchart. Its nodes are n0, n1, … in the definition's order, since an id such as `end` would be a keyword. */
export function mermaidOf(definition: Definition): string {
  const { graph, triggers } = definition;
  const names = new Map(graph.nodes.map(({ id }, position) => [id, `n${position}`]));
  const starts = triggers.map(
    (trigger, at) =>
      `t${at}(["${escape(describeTrigger(trigger))}"]) --> ${names.get(trigger.entry_node ?? graph.entry)}`,
  );
  const nodes = graph.nodes.map((node) => {
    const text = `"${escape(node.label ?? node.id)}<br/>${escape(node.type)}"`;
    return `${names.get(node.id)}${isRouter(node) ? `{{${text}}}` : `[${text}]`}`;
  });
  const links = arrowsOf(linksOf(definition)).map((link) => {
    const caption = captionOf(link) && `|"${escape(captionOf(link))}"|`;
    return `${names.get(link.from)} ${link.kind === 'fallback' ? '-.->' : '-->'}${caption} ${names.get(link.to)}`;
  });
  return ['flowchart TD', ...nodes, ...starts, ...new Set(links)].join('\n  ');
}

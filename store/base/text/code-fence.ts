/** Text that was copied from a chat or a README, without the fence around it. Lines keep their numbers. */
export function withoutCodeFence(text: string) {
  const opening = /^\s*(`{3,}|~{3,})[\w-]*[ \t]*(?=[\r\n])/.exec(text);
  const fence = opening?.[1];
  const trimmed = text.trimEnd();
  if (!opening || !fence || !trimmed.endsWith(fence)) return text;
  return opening[0].replace(/\S+/, '') + trimmed.slice(opening[0].length, -fence.length);
}

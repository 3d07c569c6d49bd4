/** The grammars that the site ships, each with the other names and file endings that mean it. */
export const LANGUAGES: Record<string, string[]> = {
  c: ['h', 'cpp', 'c++', 'cc', 'hpp'],
  csharp: ['cs', 'c#'],
  css: ['scss', 'less'],
  diff: ['patch'],
  docker: ['dockerfile'],
  elixir: ['ex', 'exs'],
  go: ['golang'],
  graphql: ['gql'],
  hcl: ['tf', 'terraform'],
  html: ['htm', 'vue', 'svelte', 'astro'],
  ini: ['cfg', 'conf'],
  java: [],
  json: ['jsonc', 'jsonl', 'json5'],
  kotlin: ['kt', 'kts'],
  lua: [],
  make: ['makefile', 'mk'],
  markdown: ['md', 'mdx'],
  php: [],
  powershell: ['ps1'],
  python: ['py'],
  ruby: ['rb'],
  rust: ['rs'],
  scala: [],
  shellscript: ['sh', 'bash', 'zsh', 'shell', 'console'],
  sql: [],
  swift: [],
  toml: [],
  tsx: ['jsx'],
  typescript: ['ts', 'mts', 'cts', 'javascript', 'js', 'mjs', 'cjs'],
  xml: ['svg'],
  yaml: ['yml'],
};

const BY_NAME = new Map(
  Object.entries(LANGUAGES).flatMap(([language, others]) =>
    [language, ...others].map((name) => [name, language]),
  ),
);

export const languageNamed = (name: string) => BY_NAME.get(name.toLowerCase());

export const languageOfFile = (path: string) => languageNamed(path.split(/[./\\]/).at(-1) ?? '');

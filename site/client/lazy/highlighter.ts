import { createCssVariablesTheme, createHighlighterCoreSync, type LanguageRegistration } from 'shiki/core';
import { createJavaScriptRegexEngine } from 'shiki/engine/javascript';

const theme = createCssVariablesTheme({ name: 'tokens', variablePrefix: '--code-' });
const shiki = createHighlighterCoreSync({
  themes: [theme],
  langs: [],
  engine: createJavaScriptRegexEngine({ forgiving: true }),
});

/** Each run of `code` that has a colour of its own, in order. */
export function colouredRuns(code: string, grammar: LanguageRegistration) {
  if (!shiki.getLoadedLanguages().includes(grammar.name)) shiki.loadLanguageSync(grammar);
  return shiki
    .codeToTokensBase(code, { lang: grammar.name, theme: 'tokens', tokenizeMaxLineLength: 1000 })
    .flat()
    .flatMap(({ offset, content, color }) =>
      color && color !== 'var(--code-foreground)'
        ? [{ start: offset, end: offset + content.length, color }]
        : [],
    );
}

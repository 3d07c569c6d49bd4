import js from '@eslint/js';
import astro from 'eslint-plugin-astro';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

// Imports run from left to right only.
const LAYERS = ['cli', 'engine', 'site', 'store'];

const importDirection = LAYERS.slice(1).map((layer, position) => {
  const above = `^(\\.\\.\\u002F)+(${LAYERS.slice(0, position + 1).join('|')})\\u002F`;
  const message = `Imports run one way: ${LAYERS.join(' → ')}.`;
  return {
    files: [`${layer}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex: above, message }] }],
      'no-restricted-syntax': ['error', { selector: `ImportExpression[source.value=/${above}/]`, message }],
    },
  };
});

export default defineConfig(
  { ignores: ['dist', '.bench', '.astro'] },
  js.configs.recommended,
  ts.configs.recommended,
  astro.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: LAYERS.map((layer) => `${layer}/**/*.ts`),
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  importDirection,
);

import js from '@eslint/js';
import astro from 'eslint-plugin-astro';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const SOURCE = ['cli', 'engine', 'site', 'store'].map((folder) => `${folder}/**/*.ts`);

const PLAIN_STATEMENTS = [
  {
    selector: 'VariableDeclarator[id.type="ArrayPattern"][init.type="ArrayExpression"]',
    message: 'Declare each name in a statement of its own.',
  },
  {
    selector: 'ObjectExpression > SpreadElement > ObjectExpression',
    message: 'Write these fields in the object itself.',
  },
];

const NO_REDACTED_CAST = {
  selector: 'TSAsExpression > TSTypeReference.typeAnnotation > Identifier[name=/^Redacted(Bytes)?$/]',
  message: 'Only store/redact/ makes redacted text. Use a redactor, or see assemble.ts there.',
};

export default defineConfig(
  { ignores: ['dist', '.bench', '.astro'] },
  js.configs.recommended,
  ts.configs.recommended,
  astro.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: SOURCE,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  { files: SOURCE, rules: { 'no-restricted-syntax': ['error', ...PLAIN_STATEMENTS, NO_REDACTED_CAST] } },
  { files: ['store/redact/**/*.ts'], rules: { 'no-restricted-syntax': ['error', ...PLAIN_STATEMENTS] } },
);

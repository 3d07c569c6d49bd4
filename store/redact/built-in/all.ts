import { base64Rule } from '../base64.js';
import type { Rule } from '../rule.js';
import { assignmentRule } from './assignments.js';
import { commandRules } from './commands.js';
import { kubernetesSecretRule, registryLoginRule } from './encoded.js';
import { encodedPrivateKeyRule, privateKeyRule } from './private-keys.js';
import { sentenceRule } from './sentences.js';
import { markupRule, passwordFileRule, webKeyRule } from './settings.js';
import { vendorRules } from './vendors.js';
import { authorizationRule, cookieRule, signedUrlRule, urlPasswordRule } from './web.js';

/** Part of the manifest. Raise it when a rule's behaviour changes and its definition does not. */
export const BUILT_IN_REVISION = 2;

/** Where several rules find the same text, the first gives its mark. */
export const builtInRules: readonly Rule[] = [
  privateKeyRule,
  encodedPrivateKeyRule,
  webKeyRule,
  ...vendorRules,
  urlPasswordRule,
  authorizationRule,
  cookieRule,
  assignmentRule,
  signedUrlRule,
  ...commandRules,
  markupRule,
  passwordFileRule,
  sentenceRule,
  registryLoginRule,
  kubernetesSecretRule,
  base64Rule,
];

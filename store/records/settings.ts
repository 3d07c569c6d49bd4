import type { SettingsSection } from '../ledger/ledger.js';
import { redactSettings } from '../ledger/redactor.js';
import { siteSettings } from '../ledger/site-settings.js';
import { priceSettings } from '../transcripts/prices/settings.js';
import { agentSettings } from './conversations/settings.js';
import { engineSettings, runsSettings } from './runs/settings.js';
import { secretsSettings } from './secrets/settings.js';
import { peopleSettings } from './sessions/people/settings.js';
import { projectSettings } from './sessions/projects/settings.js';
import { recordSettings } from './sessions/recording/settings.js';
import { guardSettings } from './workflows/governance/settings.js';

/** Every section of daybook.yaml. Its JSON Schema is made from this list. */
export const settingsSections: readonly SettingsSection[] = [
  // Sessions
  projectSettings,
  peopleSettings,
  priceSettings,
  redactSettings,
  recordSettings,

  // Workflows
  secretsSettings,
  guardSettings,

  // Runs
  engineSettings,
  runsSettings,
  agentSettings,

  // The site
  siteSettings,
];

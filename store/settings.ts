import type { SettingsSection } from './ledger/ledger.js';
import { redactSettings } from './ledger/redactor.js';
import { priceSettings } from './prices/settings.js';

/** Every section of daybook.yaml. */
export const settingsSections: readonly SettingsSection[] = [priceSettings, redactSettings];

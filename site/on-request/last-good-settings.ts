import type * as z from 'zod';
import { DaybookError } from '../../store/base/errors.js';
import { Ledger, type SettingsSection } from '../../store/ledger/ledger.js';

/** Goes on with the settings that it last read while daybook.yaml is broken, so that a typo takes no site down. */
export class LedgerWithLastGoodSettings extends Ledger {
  readonly #good = new Map<SettingsSection, unknown>();

  override async settings<Schema extends z.ZodType>(section: SettingsSection<Schema>) {
    try {
      const settings = await super.settings(section);
      this.#good.set(section, settings);
      return settings;
    } catch (error) {
      if (!(error instanceof DaybookError) || !this.#good.has(section)) throw error;
      return this.#good.get(section) as z.output<Schema>;
    }
  }

  /** Why some settings in use are not those of the file. */
  async settingsProblem() {
    try {
      for (const section of this.#good.keys()) await super.settings(section);
      return undefined;
    } catch (error) {
      if (error instanceof DaybookError) return error;
      throw error;
    }
  }
}

import { isIP } from 'node:net';
import { tryParseJson } from '../../../base/json.js';
import { didYouMean } from '../../../base/text/suggest.js';
import type { YamlPath } from '../../../base/text/yaml.js';
import type { Findings } from '../findings.js';
import type { Trigger, TriggerOf } from '../schema/triggers.js';

export async function checkTriggers(triggers: readonly Trigger[], findings: Findings) {
  for (const [position, trigger] of triggers.entries()) {
    const at = ['triggers', position];
    if (trigger.id && triggers.findIndex(({ id }) => id === trigger.id) < position) {
      findings.warn([...at, 'id'], `Two triggers have the id "${trigger.id}".`, 'Rename one of them.');
    }
    if (trigger.type === 'cron') await checkCron(trigger, at, findings);
    if (trigger.type === 'webhook') checkWebhook(trigger, at, findings);
    if (trigger.type === 'channel') checkMatch(trigger, at, findings);
  }
}

async function checkCron({ schedule, timezone }: TriggerOf<'cron'>, at: YamlPath, findings: Findings) {
  const { isTimeZone, scheduleProblem } = await import('../cron.js');
  const problem = scheduleProblem(schedule);
  if (problem) {
    const fix = 'Write it like "30 9 * * MON-FRI", or as @hourly, @daily, @weekly or @monthly.';
    findings.error([...at, 'schedule'], `The schedule "${schedule}" never fires: ${problem}.`, fix);
  }
  if (timezone && !isTimeZone(timezone)) {
    const fix = `${didYouMean(timezone, Intl.supportedValuesOf('timeZone'))}Use a name such as Europe/Berlin.`;
    findings.error([...at, 'timezone'], `There is no time zone "${timezone}".`, fix);
  }
}

function checkWebhook({ path, whitelist }: TriggerOf<'webhook'>, at: YamlPath, findings: Findings) {
  if (!/^\/*hooks\//.test(path)) {
    const message = `Requests arrive under /hooks/, so "${path}" never matches one.`;
    findings.warn([...at, 'path'], message, `Write /hooks/${path.replace(/^\/+/, '')}.`);
  }
  whitelist.ips.forEach((entry, position) => {
    if (isIP(entry.replace(/\/\d{1,3}$/, ''))) return;
    const fix = 'Write an address such as 192.0.2.7, or a range such as 192.0.2.0/24.';
    findings.warn([...at, 'whitelist', 'ips', position], `"${entry}" admits nobody.`, fix);
  });
}

function checkMatch({ match }: TriggerOf<'channel'>, at: YamlPath, findings: Findings) {
  for (const [key, value] of Object.entries(match)) {
    if (typeof value !== 'string' || !value.trim().startsWith('[') || tryParseJson(value)) continue;
    const fix = 'Write it as a YAML list, or as [{"id": "…", "name": "…"}].';
    findings.warn([...at, 'match', key], `"${key}" looks like a JSON list, but is malformed.`, fix);
  }
}

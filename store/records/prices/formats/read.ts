import { DaybookError } from '../../../base/errors.js';
import { type Json, tryParseJson } from '../../../base/json.js';
import { MAX_DEFINITION_BYTES, MB } from '../../../base/limits.js';
import { YamlFile } from '../../../base/text/yaml.js';
import { fromDaybookList, isDaybookList } from './daybook.js';
import { fromGenaiPrices, isGenaiPrices } from './genai-prices.js';
import { fromLitellm, isLitellm } from './litellm.js';
import type { Models } from './models.js';

export interface GivenPrices {
  /** The day on which the list says that it was made. */
  as_of?: string;
  models: Models;
  /** The list tells what models cost now, and nothing of what they cost before. */
  hasNoHistory?: boolean;
}

const notAList = (name: string, why: string) =>
  new DaybookError('invalid-price-list', {
    message: `${name} ${why}.`,
    fix: "Give genai-prices' data.json, LiteLLM's model_prices_and_context_window.json, or a file such as {models: {my-model: {input: 1, output: 5}}}. The prices were not changed.",
  });

/** Tells the format by the content. */
export function readPriceList(name: string, text: string): GivenPrices {
  const given = pricesIn(name, text);
  if (Object.keys(given.models).length === 0) throw notAList(name, 'holds no prices that Daybook can use');
  return given;
}

function pricesIn(name: string, text: string): GivenPrices {
  const json = tryParseJson(text);
  if (json && isGenaiPrices(json)) return { models: fromGenaiPrices(json) };
  if (json && isLitellm(json)) return { models: fromLitellm(json), hasNoHistory: true };
  if (!json && /"(litellm_provider|input_mtok)":/.test(text)) throw notAList(name, 'is cut short or damaged');
  if (/^\s*</.test(text)) throw notAList(name, 'is a web page, and not the file that it may show');
  if (text.length > MAX_DEFINITION_BYTES)
    throw notAList(
      name,
      `is no list of another project, and Daybook's own are limited to ${MAX_DEFINITION_BYTES / MB} MB`,
    );
  const file = new YamlFile(name, text);
  if (!isDaybookList(file.value as Json)) throw notAList(name, 'is not a price list');
  return fromDaybookList(file);
}

// Gateways and clouds log a model under ids of their own, which may also say where and how it ran.

/** Amazon Bedrock's form: a region or `global`, then the maker, as in `us.anthropic.claude-opus-5-v1:0`. */
const BEDROCK = /^(?:([a-z-]+)\.)?(?:anthropic|openai|google|xai|mistral|moonshotai|zai|minimax|deepseek)\./;
const GATEWAY = /^(databricks-|anthropic-+|openai-+)/;

const withoutPath = (id: string) => id.slice(id.lastIndexOf('/') + 1);

/** Each takes one thing off what the step before left. */
const STEPS: ((id: string) => string)[] = [
  withoutPath,
  (id) => id.replace(/\[\w+\]$/, ''),
  (id) => id.replace(BEDROCK, '').replace(GATEWAY, ''),
  (id) => id.replace(/@(default|latest)$|:(thinking|online|nitro|floor)$/, ''),
  // A `-v3` at the end of another maker's id is part of the model's name.
  (id) => id.replace(/-v?\d+:\d+(:\d+k)?$/, '').replace(/^((claude|gpt)-.*)-v\d+(?=$|@)/, '$1'),
  (id) => id.replace(/[-@](\d{8}|\d{4}-\d\d-\d\d|00\d|latest)$/, ''),
  (id) => (id.startsWith('claude-') ? id.replaceAll('.', '-') : id.replace(/^(gpt-\d)-(\d)\b/, '$1.$2')),
];

/** A model's id as logged, in lower case, and then ever plainer forms of it. */
export function spellingsOf(model: string): string[] {
  let id = model.trim().toLowerCase();
  return [...new Set([id, ...STEPS.map((step) => (id = step(id)))])];
}

/** The region that an id holds a call to. Without one of its own, an id of Bedrock's runs where it was sent. */
export function regionInId(model: string) {
  const [found, region = 'local'] = BEDROCK.exec(withoutPath(model.trim().toLowerCase())) ?? [];
  return found && region !== 'global' ? region : undefined;
}

/** Gateways offer a faster service as a model of its own, such as `claude-opus-5-fast`. */
export function tierInId(plainId: string) {
  const [, model, tier] = /^((?:claude-|gpt-\d).+)-(fast|ultrafast)$/.exec(plainId) ?? [];
  return model && tier ? { model, tier } : undefined;
}

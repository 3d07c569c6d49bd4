import * as z from 'zod';
import { anyValue, choice, count, flag, orDefault, requiredText, seconds, text, textMap } from './fields.js';
import { nodeSchema } from './nodes.js';
import { triggerSchema } from './triggers.js';

const WIDGETS = 'text textarea secret number checkbox dropdown email url color date datetime kvlist picker';

const envField = z.object({
  name: requiredText('Names the value in env.yaml, and as .Env.<name>.'),
  widget: choice(WIDGETS.split(' '), 'The kind of value. A `secret` is also in .Secret.').default('text'),
  desc: text('What the value is for.'),
  default: text('Used when the value is missing or empty.'),
  required: flag('Refuse to start without a value.'),
  locked: flag('For editors: the value is not to be changed.'),
  hidden: flag('For editors: the value is not shown.'),
  options: z.array(z.object({ id: z.string().default(''), name: z.string().default('') })).default([]),
  visible_when: textMap('For editors: the other values on which this one is shown.'),
});

const tableBindings = z
  .array(
    z.object({
      name: requiredText('The name that nodes use.'),
      ref: text("The table's slug; by default, the name."),
      mode: text('Accepted, and without effect.'),
      expected_version: anyValue.describe('Accepted, and without effect.').optional(),
    }),
  )
  .default([]);

const edge = z.object({
  from: requiredText("A node's id."),
  to: requiredText("A node's id."),
  case: text("The router's verdict that takes this edge, or `default`."),
  label: text('Shown in the graph.'),
});

export const definitionSchema = z.object({
  id: text("Ignored: the folder's name is the id."),
  name: requiredText('Shown in lists and pages.'),
  description: text('What the workflow is for.'),
  version: count('Raised by hand. A new version needs a new approval.').default(0),
  enabled: flag('Whether triggers start it. `daybook run` always does.'),
  max_duration_sec: orDefault(seconds("A run's deadline."), 600),
  max_cost_usd: z
    .number('must be a number')
    .positive('must be above 0')
    .optional()
    .describe('Stops a run whose models have cost more, or whose cost cannot be known.'),
  concurrency: orDefault(count('How many of its runs may go at once.'), 1),
  triggers: z.array(triggerSchema).describe('What starts a run.'),
  queue: z
    .object({
      max_size: orDefault(count('How many runs may wait.'), 20),
      on_overflow: choice(['drop_oldest', 'drop_new', 'reject'], 'What a full queue does.').optional(),
    })
    .prefault({}),
  on_error: z
    .object({
      trigger_workflow: text('The workflow to start when a run fails.'),
      severity: text('Passed on in the error event.'),
      include_state: flag("Pass on the failed run's state."),
      include_node_output: flag("Pass on the nodes' outputs."),
    })
    .optional(),
  env: z.array(envField).describe('The values that env.yaml and secrets supply.').default([]),
  data_tables: tableBindings.describe('Other names for tables.'),
  datasets: tableBindings.describe('The older spelling of `data_tables`.'),
  graph: z.object({
    entry: z.string().describe('Where a run starts, unless its trigger has an `entry_node`.').default(''),
    nodes: z.array(nodeSchema),
    edges: z.array(edge).default([]),
  }),
  created_by: text('Metadata.'),
  created_at: text('Metadata.'),
  _canvas: anyValue.describe("An editor's positions.").optional(),
});

/** A workflow.yaml with its defaults filled in. Text that was empty is absent. */
export type Definition = z.output<typeof definitionSchema>;
export type EnvField = z.output<typeof envField>;

import type { Json } from '../../../store/base/json.js';
import { TableService } from '../../../store/records/tables/service.js';
import type { Definition } from '../../../store/records/workflows/schema/definition.js';
import type { TableNode } from '../../../store/records/workflows/schema/nodes.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import type { NodeContext, NodeOutput } from './node.js';

export function slugOf({ table, dataset }: TableNode, { data_tables, datasets }: Definition) {
  const name = table ?? dataset ?? '';
  return [...data_tables, ...datasets].find((binding) => binding.name === name)?.ref ?? name;
}

/** Only top-level strings are templates. */
function renderFields(node: TableNode, { data }: NodeContext) {
  const cell = (value: Json, mode: string | undefined) =>
    typeof value === 'string' && mode !== 'fixed' ? renderTemplate(value, data) : value;
  const cells = (values: Record<string, Json>, modes: Record<string, string>) =>
    Object.fromEntries(Object.entries(values).map(([column, value]) => [column, cell(value, modes[column])]));
  const conditions = ('conditions' in node ? node.conditions : []).map(({ column, op, value = null }) => ({
    column,
    op,
    value: cell(value, node.condition_modes[column]),
  }));
  const where = 'where' in node && conditions.length === 0 ? cells(node.where, node.condition_modes) : {};
  return {
    row: 'row' in node ? cells(node.row, node.row_modes) : {},
    key: 'key' in node ? cells(node.key, node.condition_modes) : {},
    filter: { where, conditions },
  };
}

/** The run and the node are the key under which a write is made only once. */
export async function runTableNode(node: TableNode, context: NodeContext): Promise<NodeOutput> {
  const { ledger, workflow, runId, writesAs } = context;
  const tables = new TableService(ledger, {
    workflow: workflow.id,
    run: runId,
    repeats: writesAs,
    node: node.id,
  });
  const slug = slugOf(node, workflow.definition);
  const { row, key, filter } = renderFields(node, context);
  switch (node.type) {
    case 'datatable_get':
    case 'dataset_get': {
      const found = await tables.get(slug, key);
      return { verdict: found ? 'found' : 'not_found', found: found !== null, row: found };
    }
    case 'datatable_exists':
    case 'dataset_exists': {
      const found = await tables.exists(slug, filter);
      return { verdict: String(found), found };
    }
    case 'datatable_query':
    case 'dataset_query': {
      const { order_by: order, limit, offset } = node;
      const { rows } = await tables.query(slug, { ...filter, order, limit, offset });
      return { rows, result: rows, row_count: rows.length, count: rows.length };
    }
    case 'datatable_count':
    case 'dataset_count': {
      const count = await tables.count(slug, filter);
      return { count, result: count };
    }
    case 'datatable_insert':
    case 'dataset_insert':
      return { success: true, row: (await tables.insert(slug, row)).row };
    case 'datatable_upsert':
    case 'dataset_upsert': {
      const written = await tables.upsert(slug, row, key);
      return { action: written.action, row: written.row };
    }
    case 'datatable_delete':
    case 'dataset_delete':
      return { deleted_count: (await tables.delete(slug, filter)).deleted_count };
  }
}

import { Option } from '@commander-js/extra-typings';
import { type Condition, type Order, parseCondition } from '../../store/records/tables/conditions.js';

function parseOrder(text: string): Order {
  const [, column = text, direction] = /^(.+):(asc|desc)$/is.exec(text) ?? [];
  return { column, direction };
}

export const whereOption = () =>
  new Option('--where <cond>', 'col=value or col:op:value; repeat it for more').argParser(
    (text, earlier: Condition[] = []) => [...earlier, parseCondition(text)],
  );

export const orderOption = () =>
  new Option('--order <col>', 'col or col:desc; repeat it to settle ties').argParser(
    (text, earlier: Order[] = []) => [...earlier, parseOrder(text)],
  );

export const atOption = () => new Option('--at <commit>', 'read the table as it was at that commit');

export const searchOption = () =>
  new Option('--search <words>', 'only rows whose own columns contain all these words, in any case');

import type { EditedKind } from '../kind/kind.js';
import { verifyConnectors } from './instance.js';

export const connectors: EditedKind = { paths: ['connectors'], content: 'edited', verify: verifyConnectors };

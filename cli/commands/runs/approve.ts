import { decisionCommand } from '../../runs/order.js';

export default decisionCommand('approve', 'Let a paused run go on along its approved edges');

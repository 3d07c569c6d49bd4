import { decisionCommand } from '../../runs/order.js';

export default decisionCommand('reject', 'Send a paused run along its rejected edges');

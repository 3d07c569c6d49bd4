// Only the cost pages need this, and it carries the CSV writer.
export { Explorer } from '../explorer/explorer.js';

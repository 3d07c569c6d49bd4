// Kept apart from the rules for selecting, because the CSV writer is far larger than they are.
export { exportRows } from '../../../store/records/tables/export.js';

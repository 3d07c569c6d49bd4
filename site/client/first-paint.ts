// Runs before anything is drawn, so that nothing flashes or jumps.
import { recall } from './storage.js';

const { dataset, classList } = document.documentElement;
const theme = recall('theme');
if (theme) dataset.theme = theme;
classList.add('js');
if (location.search) classList.add('filtering');

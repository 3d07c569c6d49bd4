// A day is written YYYY-MM-DD.

const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

export const shortDay = (day: string) => `${Number(day.slice(8, 10))} ${MONTHS[Number(day.slice(5, 7)) - 1]}`;

export const fullDay = (day: string) => `${shortDay(day)} ${day.slice(0, 4)}`;

export const dayHeading = (day: string) =>
  day ? `${WEEKDAYS[new Date(day).getUTCDay()]} ${fullDay(day)}` : 'Undated';

// This device's time zone as a POSIX rule, from the changes of its clock in the coming year.

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

const westMinutes = (atMs) => new Date(atMs).getTimezoneOffset();

function clockText(minutes) {
  const [hours, rest] = [Math.trunc(Math.abs(minutes) / 60), Math.abs(minutes) % 60];
  return (minutes < 0 ? "-" : "") + hours + (rest ? `:${rest}` : "");
}

// The first change after `dayMs`, by the clock that it ends.
function changeText(dayMs) {
  const west = westMinutes(dayMs);
  while (westMinutes(dayMs) === west) dayMs += 15 * MINUTE_MS;
  const local = new Date(dayMs - west * MINUTE_MS);
  const isLast = new Date(+local + 7 * DAY_MS).getUTCMonth() !== local.getUTCMonth();
  const week = isLast ? 5 : Math.ceil(local.getUTCDate() / 7);
  const time = clockText((local % DAY_MS) / MINUTE_MS);
  return `,m${local.getUTCMonth() + 1}.${week}.${local.getUTCDay()}/${time}`;
}

export function deviceZone() {
  const todayMs = Date.now() - (Date.now() % DAY_MS);
  const days = Array.from({ length: 372 }, (_, at) => todayMs + at * DAY_MS);
  const [winter, summer] = [Math.max, Math.min].map((pick) => pick(...days.map(westMinutes)));
  const leaving = (west) =>
    changeText(days.find((ms) => westMinutes(ms) === west && westMinutes(ms + DAY_MS) !== west));
  let rule = `std${clockText(winter)}`;
  const changes = days.filter((ms) => westMinutes(ms) !== westMinutes(ms + DAY_MS)).length;
  if (changes > 1) rule += `dst${clockText(summer)}${leaving(winter)}${leaving(summer)}`;
  return rule.toUpperCase();
}

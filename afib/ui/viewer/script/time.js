// Write and read times, as `afib/common/time_format.py` does.

const DAY_S = 86400;
const TICK_STEPS_S = [0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200, DAY_S];

/** Writes a time from the start as 1:05:09. @param {number} timeS */
export function formatTime(timeS, decimals = 0) {
  const roundedS = Number(Math.max(timeS, 0).toFixed(decimals));
  const minutes = Math.floor(roundedS / 60);
  const seconds = (roundedS - 60 * minutes).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}:${seconds}`;
}

/** @param {number} afterMidnightS */
export function formatTimeOfDay(afterMidnightS) {
  return formatTime(Math.round(afterMidnightS) % DAY_S).padStart(8, "0");
}

/** Reads 1:05:09, 5:09 or 309, each with any decimals, as seconds. Null if it is no time. @param {string} text */
export function parseTime(text) {
  if (!/^(\d{1,6}:){0,2}\d{1,9}([.,]\d*)?$/.test(text.trim())) return null;
  const parts = text.replace(",", ".").split(":");
  return parts.reduce((totalS, part) => 60 * totalS + Number(part), 0);
}

/** Returns round times in a span, with their labels. @param {number} startS @param {number} endS @param {number} maxCount */
export function listTicks(startS, endS, maxCount) {
  const minStepS = (endS - startS) / Math.max(maxCount, 1);
  const stepS = TICK_STEPS_S.find((candidateS) => candidateS >= minStepS) ?? DAY_S * Math.ceil(minStepS / DAY_S);
  const ticks = [];
  for (let timeS = Math.ceil(startS / stepS) * stepS; timeS <= endS; timeS += stepS) {
    ticks.push({ timeS, label: formatTime(timeS, stepS < 1 ? 1 : 0) });
  }
  return ticks;
}

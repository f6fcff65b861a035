export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;

const UNITS = ['KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];

/** `1,073,741,824`. Not `toLocaleString`, whose first call costs tens of milliseconds. */
export function formatCount(count: bigint | number): string {
  return BigInt(count)
    .toString()
    .replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 write`, `1,171 writes`. */
export function formatQuantity(count: bigint | number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(count)} ${Number(count) === 1 ? noun : plural}`;
}

/** `1,073,741,824 bytes`. */
export function formatExactSize(size: bigint | number): string {
  return formatQuantity(size, 'byte');
}

/** `1 GiB`, `1.3 MiB`, `412 MiB`. */
export function formatRoundedSize(size: bigint | number): string {
  let value = Number(size);
  if (value < KiB) return formatExactSize(Math.floor(value));
  let unit = -1;
  do {
    value /= KiB;
    unit++;
  } while (Math.round(value) >= KiB && unit < UNITS.length - 1);
  return `${Number(value.toFixed(value < 100 ? 1 : 0))} ${UNITS[unit]}`;
}

/** `1 GiB (1,073,741,824 bytes)`, or just `5 bytes`. */
export function formatSize(size: bigint | number): string {
  const exact = formatExactSize(size);
  return size < KiB ? exact : `${formatRoundedSize(size)} (${exact})`;
}

export function formatRate(bytesPerSecond: number): string {
  return `${formatRoundedSize(bytesPerSecond)}/s`;
}

/** A measured time, which may be far below a second. */
export function formatElapsed(seconds: number): string {
  if (seconds >= 1) return `${seconds.toFixed(2)} s`;
  return seconds < 0.001 ? 'under 1 ms' : `${Math.round(seconds * 1000)} ms`;
}

/** `4 s`, `2 min 5 s`, `1 h 12 min`; rounded up. */
export function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

import { fstatSync, write } from 'node:fs';

export type Channel = 'stdout' | 'stderr';

export const DESCRIPTORS: Record<Channel, number> = { stdout: 1, stderr: 2 };

/** Asks the system first, because touching Node's own stream can switch a pipe to non-blocking. */
export function isTerminal(channel: Channel): boolean {
  try {
    return fstatSync(DESCRIPTORS[channel]).isCharacterDevice() && process[channel].isTTY === true;
  } catch {
    return false;
  }
}

/** Whether colour and a progress bar are wanted there. */
export function isDecorated(channel: Channel): boolean {
  return !process.env.NO_COLOR && process.env.TERM !== 'dumb' && isTerminal(channel);
}

/**
 * Writes to the terminal on standard error from another thread, so that a terminal which takes
 * nothing, as after Ctrl-S, holds up no work. The Windows console needs Node's own stream, which waits.
 */
export async function writeToTerminal(text: string): Promise<void> {
  if (process.platform === 'win32') return void process.stderr.write(text);
  for (let rest = Buffer.from(text); rest.length > 0;) {
    const count = await new Promise<number>((resolve) =>
      write(DESCRIPTORS.stderr, rest, (error, written) => resolve(error ? rest.length : written)),
    );
    rest = rest.subarray(count);
  }
}

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, magenta: 35, cyan: 36 };

export type Paint = (style: keyof typeof CODES, text: string) => string;

/** Each piece of text resets its own style, so the terminal is as it was however we end. */
export function painter(channel: Channel): Paint {
  if (!isDecorated(channel)) return (_style, text) => text;
  return (style, text) => `\x1b[${CODES[style]}m${text}\x1b[0m`;
}

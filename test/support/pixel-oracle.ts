import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const SCRIPT = fileURLToPath(new URL('pixel-oracle.py', import.meta.url));

/** Calls a function of pixel-oracle.py. */
export function askOracle(name: 'check' | 'card', ...args: unknown[]) {
  const options = { input: JSON.stringify(args), encoding: 'utf8', maxBuffer: 2 ** 28 } as const;
  return JSON.parse(execFileSync('/usr/bin/python3', [SCRIPT, name], options));
}

/** A picture's `bytes`, the `values` of each pixel, and the RGBA `shown` at levels 0 to `white`. */
export function testCard(pixel: string, width: number, height: number) {
  const { hex, values, shown, white } = askOracle('card', pixel, width, height);
  return { bytes: Buffer.from(hex, 'hex'), values, shown, white };
}

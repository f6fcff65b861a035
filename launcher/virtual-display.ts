import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { MemspanError } from '../core/errors.ts';

export interface VirtualDisplay {
  /** What a program needs in its environment to use the display. */
  env: { DISPLAY: string; XAUTHORITY: string };
  stop(): void;
}

/** Starts an Xvfb that admits only those who can read the key that it leaves in `folder`. */
export async function startVirtualDisplay(folder: string): Promise<VirtualDisplay> {
  const XAUTHORITY = join(folder, 'Xauthority');
  await writeFile(XAUTHORITY, authorityRecord(), { mode: 0o600 });
  const args = ['-displayfd', '1', '-screen', '0', '1920x1200x24', '-nolisten', 'tcp', '-noreset'];
  const server = spawn('Xvfb', [...args, '-auth', XAUTHORITY], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const number = await new Promise<string>((resolve, reject) => {
    const fail = (): void =>
      reject(
        new MemspanError(
          'unsupported',
          'The window needs a display, and Xvfb did not start. Install it: sudo apt-get install xvfb',
        ),
      );
    let line = '';
    server.stdout.on('data', (piece) => (line += piece).endsWith('\n') && resolve(line.trim()));
    server.on('error', fail).on('exit', fail);
  });
  return { env: { DISPLAY: `:${number}`, XAUTHORITY }, stop: () => void server.kill() };
}

/** An Xauthority entry: the family, then address, display, scheme and key, each after its length. */
function authorityRecord(): Buffer {
  const FAMILY_WILD = [0xff, 0xff];
  const fields = [[], [], Buffer.from('MIT-MAGIC-COOKIE-1'), randomBytes(16)];
  return Buffer.from([...FAMILY_WILD, ...fields.flatMap((field) => [0, field.length, ...field])]);
}

import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { promises as fs } from 'node:fs';
import { failureTo, hasCode, MemspanError } from '../core/errors.ts';
import { TOKEN_PATTERN } from '../core/websocket/wire.ts';
import { viaNode } from '../engine/facade.ts';

const SHORTEST = 20;

/** Hex, so that it never begins like a flag and a double click selects all of it. */
export function randomSecret(): string {
  return randomBytes(24).toString('hex');
}

/** A new token, or the one in `file`, which is made if it is not there. */
export async function obtainToken(file: string | undefined): Promise<string> {
  if (file === undefined) return randomSecret();
  try {
    await viaNode(fs.writeFile(file, `${randomSecret()}\n`, { flag: 'wx', mode: 0o600 })).catch(
      (error: unknown) => {
        if (!hasCode(error, 'exists')) throw error;
      },
    );
    const token = (await viaNode(fs.readFile(file, 'utf8'))).trim();
    if (token.length >= SHORTEST && TOKEN_PATTERN.test(token)) return token;
    throw new MemspanError(
      'invalid-argument',
      `it must hold ${SHORTEST} or more letters and digits. Delete it, and a new one is made`,
    );
  } catch (cause) {
    throw failureTo(`use the token file ${file}`, cause);
  }
}

/** Takes the same time however much of a guess is right. */
export function isToken(offered: string | undefined, token: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return offered !== undefined && timingSafeEqual(digest(offered), digest(token));
}

import type { StreamEnd } from '../../core/api/agent.ts';
import { MemspanError } from '../../core/errors.ts';
import type { HashAlgorithm, HashValue } from '../../core/hashes.ts';
import type { ByteStream } from '../../core/stream.ts';
import { MiB } from '../../core/units.ts';
import { createHasher } from '../../engine/digest/hasher.ts';
import type { Content } from '../../engine/save/content.ts';

/** The agent's last word on content that it has read to the end for a client, and hashed. */
export async function conclude(content: Content, hash: HashValue | null): Promise<StreamEnd> {
  const notes: string[] = [];
  const { origin, readAgain, canChangeUnseen } = content;
  const hasChanged = await origin?.file.hasChanged();
  if (!hash || !readAgain) {
    if (hasChanged) {
      notes.push('The source file has changed, so the result may mix two versions of it.');
    }
  } else if (hasChanged || (origin && canChangeUnseen)) {
    if ((await digestOf(readAgain(), hash.algorithm)) !== hash.digest) {
      throw new MemspanError('source-changed', 'The source file was written to during the save.');
    }
  }
  await content.confirm?.(hash);
  return {
    hash,
    gaps: content.stream.gaps ?? [],
    notes: [...(content.notes ?? []), ...notes],
    pausedSeconds: content.pausedSeconds,
  };
}

async function digestOf(stream: ByteStream, algorithm: HashAlgorithm): Promise<string> {
  const hasher = createHasher(algorithm);
  const buffer = new Uint8Array(MiB);
  for (let count; (count = await stream.read(buffer)) > 0;)
    hasher.update(buffer.subarray(0, count));
  return hasher.digest();
}

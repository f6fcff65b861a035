import { createCipheriv, createHash } from 'node:crypto';
import type { HashAlgorithm } from '../../core/hashes.ts';

/**
 * A hash, or a fingerprint: GMAC under a key that is new for each save. Two different runs of n
 * 16-byte blocks have the same fingerprint with a chance of at most (n + 1) / 2^128, whatever their
 * content, and it is several times faster than SHA-256.
 */
export type DigestKind = HashAlgorithm | { fingerprintKey: Uint8Array };

export interface Hasher {
  update(bytes: Uint8Array): void;
  /** Lower-case hex, of what came since the last digest. */
  digest(): string;
}

export function createHasher(kind: DigestKind): Hasher {
  let current = singleUseHasher(kind);
  return {
    update: (bytes) => current.update(bytes),
    digest() {
      const digest = current.digest();
      current = singleUseHasher(kind);
      return digest;
    },
  };
}

function singleUseHasher(kind: DigestKind): Hasher {
  if (typeof kind === 'object') {
    const cipher = createCipheriv('aes-128-gcm', kind.fingerprintKey, new Uint8Array(12));
    return {
      update: (bytes) => void cipher.setAAD(bytes),
      digest() {
        cipher.final();
        return cipher.getAuthTag().toString('hex');
      },
    };
  }
  if (kind === 'crc32') {
    const { crc32 } = process.getBuiltinModule('node:zlib');
    let sum = 0;
    return {
      update: (bytes) => void (sum = crc32(bytes, sum)),
      digest: () => sum.toString(16).padStart(8, '0'),
    };
  }
  const hash = createHash(kind);
  return { update: (bytes) => void hash.update(bytes), digest: () => hash.digest('hex') };
}

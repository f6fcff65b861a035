import { MemspanError } from '../errors.ts';
import { HASH_ALGORITHMS, type HashAlgorithm, type HashValue } from '../hashes.ts';

export const HASH_DIGITS: Record<HashAlgorithm, number> = {
  crc32: 8,
  md5: 32,
  sha1: 40,
  sha256: 64,
  sha512: 128,
};

/** The label of an algorithm that we lack, whose hash may be as long as one that we have. */
const FOREIGN = /^\s*(sha-?3-\d+|sha-?512\/256|blake\w*|ripemd-?\d*|md4|sm3|crc-?32c)\s*[(:=]/i;

/** Finds the hash in what a tool printed or a page showed. Its length tells the algorithm. */
export function parsePastedHash(text: string): HashValue {
  const foreign = FOREIGN.exec(text);
  if (foreign) throw refusal(`${foreign[1]} is not a hash that memspan computes.`);
  const found = new Map(
    text
      .split(/[\r\n]+/)
      .flatMap(hashesInLine)
      .map((hash) => [hash.digest, hash]),
  );
  const longest = Math.max(...Array.from(found.keys(), (digest) => digest.length));
  const [hash, other] = [...found.values()].filter(({ digest }) => digest.length === longest);
  if (other) throw refusal('There is more than one hash here. Give one at a time.');
  if (hash) return hash;
  throw refusal(
    'That is not a hash. Give 8 hex digits for CRC-32, 32 for MD5, 40 for SHA-1, ' +
      '64 for SHA-256 or 128 for SHA-512.',
  );
}

function hashesInLine(line: string): HashValue[] {
  const text = line.trim().toLowerCase();
  // A file's name may look like a hash too, so the forms that tools print come first.
  const digits =
    /^(?:[\da-f]{2}[ :-])+[\da-f]{2}$/.exec(text)?.[0].replace(/[ :-]/g, '') ??
    /^\\?([\da-f]{8,}) [ *]/.exec(text)?.[1] ??
    /\) ?= ([\da-f]+)$/.exec(text)?.[1];
  const words = digits
    ? [digits]
    : text.split(/[\s"'`=:,;]+/).map((word) => word.replace(/^0x/, ''));
  return words.flatMap((digest) => {
    const algorithm = HASH_ALGORITHMS.find((each) => HASH_DIGITS[each] === digest.length);
    return algorithm && /^[\da-f]+$/.test(digest) ? [{ algorithm, digest }] : [];
  });
}

function refusal(message: string): MemspanError {
  return new MemspanError('invalid-argument', message);
}

import { failAtMacro } from './attributes.ts';
import { convert, type Constant, type IntegerType } from './constants.ts';
import type { Scope } from './scope.ts';
import { scalar, type Target } from './targets.ts';
import { isName, type Tokens } from './tokens.ts';
import type { Scalar } from './types.ts';

const INT = { bits: 32, unsigned: false };

/** Reads up to the closing brace, declares each constant, and gives the first name of each value. */
export function readEnumerators(
  tokens: Tokens,
  scope: Scope,
  read: { attributes(): void; constant(): Constant },
): Map<bigint, string> {
  const enumerators = new Map<bigint, string>();
  let type: IntegerType = INT;
  for (let value = 0n; !tokens.accept('}'); value++) {
    if (isName(tokens.peek()) && tokens.peek(1) === '(') failAtMacro(tokens);
    const label = tokens.acceptName() ?? tokens.unexpected('a name');
    read.attributes();
    if (tokens.accept('=')) ({ value, ...type } = read.constant());
    if (convert(value, INT) === value) type = INT;
    else if (convert(value, type) !== value) type = { bits: 64, unsigned: value > 0n };
    scope.constants.set(label, { constant: { ...type, value }, warnings: tokens.warnings });
    if (!enumerators.has(value)) enumerators.set(value, label);
    if (tokens.peek() !== '}') tokens.expect(',');
  }
  return enumerators;
}

/** The integer type that the target's compiler chooses for an enum. */
export function enumerationType(
  target: Target,
  enumerators: Map<bigint, string>,
  packed: boolean,
): Scalar {
  const values = [...enumerators.keys()];
  const unsigned = values.every((value) => value >= 0n);
  const sizes = packed || target.system === 'bare-metal' ? [1, 2, 4] : [4];
  const size = sizes.find((bytes) =>
    values.every((value) => convert(value, { bits: bytes * 8, unsigned }) === value),
  );
  if (target.compiler === 'gcc' || packed) {
    return { ...scalar(target, 'enum', size ?? 8, unsigned ? 'unsigned' : 'signed'), enumerators };
  }
  // Microsoft's is always an `int`.
  const asInts = [...enumerators].map(([value, label]) => [convert(value, INT), label] as const);
  return { ...scalar(target, 'enum', 4, 'signed'), enumerators: new Map(asInts.reverse()) };
}

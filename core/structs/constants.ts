import { merge, type Warnings } from './problems.ts';
import type { Tokens } from './tokens.ts';

export interface IntegerType {
  readonly bits: number;
  readonly unsigned: boolean;
}

/** A value with its C type, which decides what `~0u` and `1 << 31` are. */
export interface Constant extends IntegerType {
  readonly value: bigint;
  /** Why a compiler may get another value. */
  readonly warnings?: Warnings;
}

export interface ConstantContext {
  /** The bits of `int` and of `long`. In a condition of the preprocessor both have 64. */
  readonly int: number;
  readonly long: number;
  /** Takes a name, and what follows it if need be. */
  named(): Constant;
  /** After a bracket: takes the name of a type, if one stands there. */
  cast?(): IntegerType | undefined;
}

export function convert(value: bigint, { bits, unsigned }: IntegerType): bigint {
  return unsigned ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value);
}

/** From the loosest binding to the tightest. */
const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'].map(
  (level) => level.split(' '),
);

const OPERATIONS: Record<string, (a: bigint, b: bigint) => bigint | boolean> = {
  '||': (a, b) => !!(a || b),
  '&&': (a, b) => !!(a && b),
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '&': (a, b) => a & b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '<<': (a, b) => a << (b & 127n),
  '>>': (a, b) => a >> (b & 127n),
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => b && a / b,
  '%': (a, b) => b && a % b,
};

/** The usual arithmetic conversions. */
function commonType(a: IntegerType, b: IntegerType): IntegerType {
  return a.bits > b.bits || (a.bits === b.bits && a.unsigned) ? a : b;
}

/** Reads an integer constant expression. */
export function readConstant(tokens: Tokens, context: ConstantContext): Constant {
  const int = { bits: context.int, unsigned: false };
  /** Above zero in an operand whose value does not count. */
  let unused = 0;

  function make(value: bigint | boolean, type: IntegerType, warnings: Warnings): Constant {
    if (typeof value === 'boolean') return { ...int, value: BigInt(value), warnings };
    const { bits, unsigned } = type.bits < int.bits ? int : type;
    return { bits, unsigned, value: convert(value, type), warnings };
  }

  function operand(read: () => Constant, counts: boolean): Constant {
    if (!counts) unused++;
    const result = tokens.nested(read);
    if (!counts) unused--;
    return result;
  }

  function conditional(): Constant {
    const condition = binary(0);
    if (!tokens.accept('?')) return condition;
    const first = operand(conditional, condition.value !== 0n);
    tokens.expect(':');
    const second = operand(conditional, condition.value === 0n);
    const { value, warnings } = condition.value ? first : second;
    return make(value, commonType(first, second), merge(condition.warnings, warnings));
  }

  function binary(level: number): Constant {
    if (level === LEVELS.length) return tokens.nested(unary);
    let left = binary(level + 1);
    for (let operator; (operator = tokens.accept(...LEVELS[level]!));) {
      const decides = ({ value }: Constant): boolean => operator === (value ? '||' : '&&');
      const right = operand(() => binary(level + 1), !decides(left));
      // In `0 && UNKNOWN`, the unknown name does not matter.
      const isSure = [left, right].some((side) => decides(side) && !side.warnings);
      const warnings = isSure ? undefined : merge(left.warnings, right.warnings);
      if ('/%'.includes(operator) && right.value === 0n && !unused && !warnings) {
        tokens.fail('this divides by zero');
      }
      const type = operator === '<<' || operator === '>>' ? left : commonType(left, right);
      const result = OPERATIONS[operator]!(convert(left.value, type), convert(right.value, type));
      left = make(result, type, warnings);
    }
    return left;
  }

  function unary(): Constant {
    const sign = tokens.accept('-', '+', '~', '!');
    if (sign) {
      const { value, ...type } = tokens.nested(unary);
      const result = sign === '-' ? -value : sign === '~' ? ~value : sign === '!' ? !value : value;
      return make(result, type, type.warnings);
    }
    if (tokens.accept('(')) {
      const type = context.cast?.();
      if (type) tokens.expect(')');
      const inner = type ? tokens.nested(unary) : conditional();
      if (!type) tokens.expect(')');
      return make(
        type?.bits === 1 ? inner.value !== 0n : inner.value,
        type ?? inner,
        inner.warnings,
      );
    }
    const { text, warnings } = tokens.current;
    if (!/^[\d']/.test(text)) return context.named();
    const constant = literal(text, context) ?? tokens.unexpected('a whole number');
    tokens.take();
    return { ...constant, warnings };
  }

  return conditional();
}

const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

/** Undefined above 0x7f, where the value depends on the sign of `char` and on the file's encoding. */
function characterConstant(text: string): bigint | undefined {
  const codes = (text.slice(1, -1).match(/\\x[\da-f]+|\\[0-7]{1,3}|\\?./gi) ?? []).map((letter) => {
    if (letter.length === 1 || /^\\\W/.test(letter)) return letter.charCodeAt(letter.length - 1);
    return ESCAPES[letter[1]!] ?? Number(letter.replace(/^\\x/, '0x').replace('\\', '0o'));
  });
  if (codes.length === 0 || codes.length > 4 || !codes.every((code) => code < 0x80))
    return undefined;
  return codes.reduce((sum, code) => (sum << 8n) | BigInt(code), 0n);
}

function literal(text: string, { int, long }: ConstantContext): Constant | undefined {
  if (/^'.+'$/.test(text)) {
    const value = characterConstant(text);
    return value === undefined ? undefined : { value, bits: int, unsigned: false };
  }
  const [, digits, suffix = ''] =
    /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)([ul]*|u?i64)$/.exec(text.toLowerCase()) ?? [];
  if (digits === undefined) return undefined;
  const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
  const least = /ll|i64/.test(suffix) ? 64 : suffix.includes('l') ? long : int;
  // The first type that holds it. A decimal number is unsigned only if it says so, or must be.
  const signs = suffix.includes('u') ? [true] : digits.startsWith('0') ? [false, true] : [false];
  const types = [least, 64].flatMap((bits) => signs.map((unsigned) => ({ bits, unsigned })));
  const type = [...types, { bits: 64, unsigned: true }].find(
    (each) => convert(value, each) === value,
  );
  return type && { ...type, value };
}

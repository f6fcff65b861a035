import { readConstant, type Constant } from './constants.ts';
import type { Macros } from './macros.ts';
import { merge, StructError, type Problem, type Warnings } from './problems.ts';
import { Tokens, type Token } from './tokens.ts';

export interface Verdict {
  readonly holds: boolean;
  /** Why a compiler may decide otherwise. */
  readonly warnings?: Warnings;
}

function unknown({ text: name, line }: Token): Problem[] {
  const text = `${name} is not known, and may be set in another file or by the build. It is taken as not defined`;
  return [{ line, text, missing: { name, role: 'condition' } }];
}

/** Judges preprocessor conditions, and says which unknown names a verdict rests on. */
export class Conditions {
  readonly #macros: Macros;
  readonly #isForeign: (name: string) => boolean;

  /** `isForeign` tells the names that only other compilers and systems define. */
  constructor(macros: Macros, isForeign: (name: string) => boolean) {
    this.#macros = macros;
    this.#isForeign = isForeign;
  }

  /** Takes what follows the `#`. */
  judge([directive, ...rest]: readonly Token[]): Verdict {
    const { text, line } = directive!;
    if (text === 'else') return { holds: true };
    if (text.endsWith('def')) {
      const { holds, warnings } = this.#defined(rest[0] ?? { text: '', line });
      return { holds: holds !== text.endsWith('ndef'), warnings };
    }
    const expanded = this.#macros.expand(this.#withoutDefined(rest));
    const tokens = new Tokens(
      expanded.filter((token) => token.text !== ''),
      line,
    );
    const vanished = expanded.filter((token) => token.text === '').map((token) => token.warnings);
    try {
      const named = (): Constant => this.#named(tokens);
      const { value, warnings } = readConstant(tokens, { int: 64, long: 64, named });
      if (tokens.peek() !== '') tokens.unexpected('the end of the condition');
      return { holds: value !== 0n, warnings: vanished.reduce(merge, warnings) };
    } catch (error) {
      if (!(error instanceof StructError)) throw error;
      return {
        holds: false,
        warnings: [{ line, text: `${error.problem.text}. The condition is taken as false` }],
      };
    }
  }

  #defined(name: Token): Verdict {
    const macro = this.#macros.get(name.text);
    if (macro && !macro.optional) return { holds: !!macro.body, warnings: macro.warnings };
    return {
      holds: false,
      warnings: !macro && this.#isForeign(name.text) ? undefined : unknown(name),
    };
  }

  /** `defined` is worked out first, since its operand must not be expanded. */
  #withoutDefined(tokens: readonly Token[]): Token[] {
    const output: Token[] = [];
    for (let index = 0; index < tokens.length; index++) {
      const bracketed = tokens[index + 1]?.text === '(';
      const name = tokens[index]!.text === 'defined' && tokens[index + (bracketed ? 2 : 1)];
      if (!name) {
        output.push(tokens[index]!);
        continue;
      }
      const { holds, warnings } = this.#defined(name);
      output.push({ text: holds ? '1' : '0', line: name.line, warnings });
      index += bracketed ? 3 : 1;
    }
    return output;
  }

  /** A name that is left when the macros have been expanded. */
  #named(tokens: Tokens): Constant {
    const token = tokens.current;
    const name = tokens.acceptName() ?? tokens.unexpected('a condition');
    if (name === 'defined') tokens.fail('a macro that expands to "defined" cannot be read');
    const isKnown = name === 'true' || name === 'false';
    if (tokens.peek() === '(') tokens.skip();
    const warnings = merge(token.warnings, isKnown ? undefined : this.#defined(token).warnings);
    return { value: BigInt(name === 'true'), bits: 64, unsigned: false, warnings };
  }
}

import { Conditions } from './conditions.ts';
import { directiveOf, includeGuards, linesOf, spell } from './lines.ts';
import { macroOf, type Macro, type Macros } from './macros.ts';
import { endsPacking, labelIn, mayChangePacking, Packing, suggestsPacking } from './packing.ts';
import { isForeign } from './predefined.ts';
import { merge, StructError, type Problem, type Warnings } from './problems.ts';
import type { Target } from './targets.ts';
import { isName, type Token } from './tokens.ts';

/** A branch of an `#if`. */
interface Branch {
  readonly active: boolean;
  /** Why a compiler may decide otherwise. A branch that is surely left out has none. */
  readonly warnings?: Warnings;
  /** This branch or an earlier one holds, as far as we know. */
  readonly taken?: boolean;
  /** This branch or an earlier one holds for certain. */
  readonly settled?: boolean;
  /** What is unsure about this branch's own condition and the earlier ones. */
  readonly unsure?: Warnings;
}

export interface Preprocessed {
  readonly tokens: Token[];
  /** Warnings that belong to no struct: why some were left out, and any `#error`. */
  readonly warnings: Problem[];
}

/**
 * Does what a compiler's preprocessor does, but for `#include`. Where that needs a name that the text
 * does not define, it goes on as a compiler would without it, and puts a warning on every token that
 * the choice affects, and on the place of any text that it leaves out. `macros` is changed.
 */
export function preprocess(
  lines: readonly Token[][],
  macros: Macros,
  target: Target,
): Preprocessed {
  return new Preprocessor(macros, target).run(lines);
}

class Preprocessor {
  readonly #macros: Macros;
  readonly #target: Target;
  readonly #conditions: Conditions;
  readonly #branches: Branch[] = [{ active: true }];
  readonly #packing = new Packing();
  readonly #pushed = new Map<string, (Macro | undefined)[]>();
  /** Macros that may hold a `pack` pragma, and whether it is one that ends packing. */
  readonly #packers = new Map<string, boolean>();
  readonly #output: Preprocessed = { tokens: [], warnings: [] };
  /** Not yet expanded, since the arguments of a macro may run over many lines. */
  readonly #pending: Token[] = [];
  /** The lines that the present branch may have left out wrongly. */
  readonly #skipped: string[] = [];
  /** The warnings of placeholder tokens, which go to the next real token. */
  #carried: Pick<Token, 'warnings' | 'omitted'> = {};

  constructor(macros: Macros, target: Target) {
    this.#macros = macros;
    this.#target = target;
    this.#conditions = new Conditions(macros, (name) => isForeign(name, target));
  }

  run(lines: readonly Token[][]): Preprocessed {
    const guards = includeGuards(lines);
    for (const line of lines) {
      const directive = directiveOf(line);
      const branch = this.#branches.at(-1)!;
      if (/^(?:(?:el)?if(?:n?def)?|else|endif)$/.test(directive ?? '')) {
        this.#noteSkipped(line[0]!.line);
        this.#branch(directive!, line, guards.has(line));
      } else if (branch.active || branch.warnings) {
        if (directive === undefined) this.#code(line, branch);
        else this.#directive(directive, line, branch);
      }
    }
    this.#noteSkipped(lines.at(-1)?.[0]!.line ?? 1);
    this.#flush();
    return this.#output;
  }

  #branch(directive: string, line: Token[], isGuard: boolean): void {
    const opens = directive.startsWith('if');
    if (!opens && this.#branches.length === 1) {
      if (directive === 'endif') return;
      throw new StructError({ line: line[0]!.line, text: `#${directive} has no #if` });
    }
    const earlier = opens ? undefined : this.#branches.pop();
    if (directive === 'endif') return;
    const outer = this.#branches.at(-1)!;
    if (earlier?.settled || (!outer.active && !outer.warnings)) {
      this.#branches.push({ active: false, settled: true });
      return;
    }
    const { holds, warnings: own } = this.#conditions.judge(line.slice(1));
    const isSure = !own || (isGuard && holds);
    const unsure = merge(earlier?.unsure, isSure ? undefined : own);
    this.#branches.push({
      active: outer.active && holds && !earlier?.taken,
      warnings: isSure && !holds ? undefined : merge(outer.warnings, unsure),
      taken: earlier?.taken || holds,
      settled: isSure && holds,
      unsure,
    });
  }

  #noteSkipped(line: number): void {
    const text = this.#skipped.splice(0).join(' ');
    if (text === '') return;
    const { warnings } = this.#branches.at(-1)!;
    this.#pending.push({
      text: '',
      line,
      [/[;{}]$/.test(text) ? 'omitted' : 'warnings']: warnings,
    });
    if (/\b(?:struct|union|class)\b/.test(text) && text.includes('{')) {
      this.#output.warnings.push(...warnings!);
    }
  }

  #code(line: Token[], { active, warnings }: Branch): void {
    this.#suspectPackers(line, active ? undefined : warnings);
    if (!active) this.#skipped.push(spell(line));
    else for (const token of line) this.#pending.push(warnings ? { ...token, warnings } : token);
  }

  /** A pragma may hide in a macro that is unknown or unsure, or in text that is left out. */
  #suspectPackers(line: Token[], skipped: Warnings): void {
    const suspect = (warnings: Warnings, ends: boolean): void => {
      this.#flush();
      this.#packing.suspect(warnings, ends);
    };
    for (const { text } of line) {
      const ends = this.#packers.get(text);
      const warnings = merge(skipped, this.#macros.get(text)?.warnings);
      if (ends !== undefined && warnings) suspect(warnings, ends);
    }
    const { text: name, line: number } = line[0]!;
    if (!isName(name) || this.#macros.has(name)) return;
    const call = line[1]?.text === '(' ? spell(line) : name;
    const isPragma = /^(?:_Pragma|__pragma)$/.test(name);
    if (!(isPragma ? skipped : !/[a-z]/.test(name)) || !mayChangePacking(call)) return;
    const text = `${name} is not known, and may change the packing of what follows`;
    suspect(
      skipped ?? [{ line: number, text, missing: { name, role: 'attribute' } }],
      endsPacking(call),
    );
  }

  #directive(directive: string, line: Token[], branch: Branch): void {
    const rest = line.slice(2);
    const number = line[0]!.line;
    this.#flush();
    if (directive === 'define' || directive === 'undef') {
      const macro = directive === 'define' ? macroOf(rest.slice(1)) : {};
      if (isName(rest[0]?.text ?? '')) this.#define(rest[0]!.text, macro, branch);
    } else if (directive === 'pragma') {
      this.#pragma(rest, branch);
    } else if (directive.startsWith('include')) {
      this.#include(spell(rest), number, branch);
    } else if (directive === 'error' && !branch.warnings) {
      const warning = { line: number, text: `a compiler would stop at #error ${spell(rest)}` };
      this.#output.warnings.push(warning);
      this.#pending.push({ text: '', line: number, omitted: [warning] });
    }
  }

  #define(name: string, macro: Macro, { active, warnings }: Branch): void {
    const old = this.#macros.get(name);
    const body = spell(macro.body ?? []);
    if (/pragma.*pack/i.test(body)) this.#packers.set(name, endsPacking(body));
    const isSame =
      old?.body && macro.body && spell(old.body).replaceAll(' ', '') === body.replaceAll(' ', '');
    if (warnings && isSame) return;
    if (active) this.#macros.set(name, { ...macro, warnings });
    else if (old || isForeign(name, this.#target))
      this.#macros.set(name, { ...old, warnings: merge(old?.warnings, warnings) });
    else this.#macros.set(name, { warnings, optional: true });
  }

  #include(file: string, line: number, branch: Branch): void {
    const [known, size] = /\b(?:pshpack(\d+)|poppack)\.h/i.exec(file) ?? [];
    if (known) {
      const words = ['pack', ...(size ? ['push', size] : ['pop'])];
      return this.#pragma(
        words.map((text) => ({ text, line })),
        branch,
      );
    }
    const warnings = [{ line, text: `${file} is not read. Paste what it holds in its place` }];
    if (suggestsPacking(file)) this.#packing.suspect(warnings, endsPacking(file));
    this.#pending.push({ text: '', line, omitted: warnings });
  }

  #pragma([first, ...rest]: readonly Token[], { active, warnings }: Branch): void {
    if (!first) return;
    const { text: kind, line } = first;
    const whole = spell([first, ...rest]);
    if (kind === 'pack') {
      this.#pack(rest, line, active, warnings, endsPacking(whole));
    } else if (/^(?:scalar_storage_order|ms_struct|options? align|align)\b/.test(whole)) {
      this.#packing.suspect(
        [{ line, text: `#pragma ${whole} is not followed` }],
        endsPacking(whole),
      );
    } else if (active && (kind === 'push_macro' || kind === 'pop_macro')) {
      const name = rest[1]?.text.slice(1, -1) ?? '';
      const stack = this.#pushed.get(name) ?? [];
      this.#pushed.set(name, stack);
      if (kind === 'push_macro') stack.push(this.#macros.get(name));
      else if (stack.length > 0) this.#macros.set(name, stack.pop() ?? { optional: true });
    }
  }

  #pack(tokens: Token[], line: number, active: boolean, unsure: Warnings, ends: boolean): void {
    const written = tokens.map(({ text }) => text);
    const name = labelIn(written);
    const isGcc = this.#target.compiler === 'gcc';
    // MinGW's own headers push this name, which gcc takes for a label.
    const isLabel =
      written.some((word) => /^\d|^pop$/.test(word)) || (isGcc && name === '_CRT_PACKING');
    const expanded = isLabel ? tokens : this.#macros.expand(tokens);
    const words = expanded.map(({ text }) => text);
    let warnings = expanded.map((token) => token.warnings).reduce(merge, unsure);
    if (name && !isLabel && labelIn(words)) {
      const text = `${name} is not known, and may be a size to pack to`;
      warnings = merge(warnings, [{ line, text, missing: { name, role: 'value' } }]);
    } else if (name && !isLabel && isGcc) {
      const text = `${name} is expanded, as by clang; gcc expands no macro in #pragma pack`;
      warnings = merge(warnings, [{ line, text }]);
    }
    if (active) this.#packing.apply(words, line);
    if (warnings) this.#packing.suspect(warnings, ends);
  }

  /** Expands the pending text, and carries out the pragmas that stand in it. */
  #flush(): void {
    const tokens = this.#macros.expand(this.#pending.splice(0));
    for (let index = 0; index < tokens.length; index++) {
      const token = tokens[index]!;
      const warnings = merge(this.#carried.warnings, token.warnings);
      const omitted = merge(this.#carried.omitted, token.omitted);
      if (/^(?:_Pragma|__pragma)$/.test(token.text) && tokens[index + 1]?.text === '(') {
        const start = (index += 2);
        for (let depth = 1; index < tokens.length; index++) {
          depth += Number(tokens[index]!.text === '(') - Number(tokens[index]!.text === ')');
          if (depth === 0) break;
        }
        this.#pragmaOperator(token, tokens.slice(start, index));
      } else if (token.text === '') {
        this.#carried = { warnings, omitted };
      } else {
        this.#output.tokens.push({ ...token, warnings, omitted, pack: this.#packing.current });
        this.#carried = {};
      }
    }
  }

  #pragmaOperator({ text, line, warnings: own }: Token, operand: Token[]): void {
    const warnings = operand.map((token) => token.warnings).reduce(merge, own);
    const quoted = spell(operand)
      .slice(1, -1)
      .replace(/\\(["\\])/g, '$1');
    const words = text === '_Pragma' ? linesOf(quoted).flat() : operand;
    const real = words.filter((word) => word.text !== '').map((word) => ({ ...word, line }));
    this.#pragma(real, { active: true, warnings });
  }
}

import { spell } from './lines.ts';
import { merge, StructError, type Warnings } from './problems.ts';
import { isName, type Token } from './tokens.ts';

/** The most tokens that may go into or come out of macros. */
const EXPANSION_LIMIT = 200_000;
const DEPTH_LIMIT = 64;

export interface Macro {
  /** Undefined for a name that is not defined. */
  readonly body?: readonly Token[];
  readonly parameters?: readonly string[];
  /** The last parameter takes all further arguments. */
  readonly variadic?: boolean;
  /** It comes from a header that the text may not include: its value is sure, but not its presence. */
  readonly optional?: boolean;
  /** Why it may be defined otherwise. */
  readonly warnings?: Warnings;
}

/** The macro that the tokens after `#define NAME` make. */
export function macroOf(tokens: readonly Token[]): Macro {
  if (tokens[0]?.text !== '(' || tokens[0].spaced) return { body: tokens };
  const end = tokens.findIndex(({ text }) => text === ')');
  const list = tokens.slice(1, end).map(({ text }) => text);
  const variadic = list.at(-1) === '...';
  const parameters = list.filter(isName);
  if (variadic && !isName(list.at(-2) ?? '')) parameters.push('__VA_ARGS__');
  return { body: tokens.slice(end + 1), parameters, variadic };
}

/** The names that are known to be defined or not, and their expansion by the rules of C. */
export class Macros extends Map<string, Macro> {
  #spent = 0;

  expand(tokens: readonly Token[], depth = 0): Token[] {
    const output: Token[] = [];
    /** What is still to be read, the next token last. */
    const rest = tokens.toReversed();
    for (let token; (token = rest.pop());) {
      const { text, line, within = [] } = token;
      const macro = within.includes(text) ? undefined : this.get(text);
      const warnings = merge(token.warnings, macro?.warnings);
      const args = macro?.parameters ? this.#takeArguments(rest, macro, line) : [];
      if (!macro?.body || !args) {
        output.push(macro ? { ...token, warnings, plain: !macro.body && !warnings } : token);
        continue;
      }
      if (depth + within.length > DEPTH_LIMIT) this.#spend(Infinity, line);
      const inside = [...within, text];
      for (const made of this.#substitute(macro, args, line, depth).reverse()) {
        const own = made.within ? [...new Set([...inside, ...made.within])] : inside;
        const { spaced, omitted } = made;
        rest.push({
          text: made.text,
          line,
          spaced,
          omitted,
          within: own,
          warnings: merge(warnings, made.warnings),
        });
      }
      // The body may be empty, and its warnings must not vanish with it.
      if (warnings) output.push({ text: '', line, warnings });
    }
    return output;
  }

  #spend(count: number, line: number): void {
    this.#spent += count;
    if (this.#spent <= EXPANSION_LIMIT) return;
    throw new StructError({ line, text: 'the macros expand to too much' });
  }

  /** Undefined if no whole call follows. */
  #takeArguments(rest: Token[], macro: Macro, line: number): Token[][] | undefined {
    if (rest.at(-1)?.text !== '(') return undefined;
    const most = macro.variadic ? macro.parameters!.length : Infinity;
    const args: Token[][] = [[]];
    for (let index = rest.length - 2, depth = 0; index >= 0; index--) {
      const token = rest[index]!;
      this.#spend(1, line);
      if (token.text === '(') depth++;
      if (token.text === ')' && depth-- === 0) {
        rest.length = index;
        return args;
      }
      if (token.text === ',' && depth === 0 && args.length < most) args.push([]);
      else args.at(-1)!.push(token);
    }
    return undefined;
  }

  #substitute(
    { body = [], parameters = [] }: Macro,
    args: Token[][],
    line: number,
    depth: number,
  ): Token[] {
    const output: Token[] = [];
    const argument = (token?: Token): Token[] | undefined => {
      const index = parameters.indexOf(token?.text ?? '');
      return index < 0 ? undefined : (args[index] ?? []);
    };
    for (let index = 0; index < body.length; index++) {
      const token = body[index]!;
      if (token.text === '##') continue;
      const pasted = body[index - 1]?.text === '##';
      const quoted = token.text === '#' ? argument(body[index + 1]) : undefined;
      let made = argument(token);
      if (quoted) {
        const warnings = quoted.map((part) => part.warnings).reduce(merge, undefined);
        made = [{ text: JSON.stringify(spell(quoted)), line, warnings }];
        index++;
      } else if (made && !pasted && body[index + 1]?.text !== '##') {
        made = this.expand(made, depth + 1);
      } else if (made?.length === 0) {
        made = [{ text: '', line }];
      }
      const [first, ...others] = made ?? [token];
      this.#spend(others.length + 1, line);
      if (!first) continue;
      const left = pasted ? output.pop() : undefined;
      if (left?.text === ',') {
        // GNU's `, ## __VA_ARGS__` drops the comma before nothing, and pastes nothing.
        if (first.text !== '') output.push(left, first);
      } else if (left) {
        this.#spend(left.text.length + first.text.length, line);
        const warnings = merge(left.warnings, first.warnings);
        output.push({ text: left.text + first.text, line, warnings });
      } else {
        output.push(first);
      }
      for (const other of others) output.push(other);
    }
    return output.filter(({ text, warnings, omitted }) => text !== '' || warnings || omitted);
  }
}

import {
  StructError,
  WARNING_LIMIT,
  type MissingName,
  type Problem,
  type Warnings,
} from './problems.ts';

export interface Token {
  /** Until preprocessing ends, an empty token holds the place of text that is not there. */
  readonly text: string;
  readonly line: number;
  readonly spaced?: boolean;
  readonly warnings?: Warnings;
  /**
   * Warnings for whole declarations that an `#if` dropped just before it. They apply only inside
   * another.
   */
  readonly omitted?: Warnings;
  /** It is a name that has been `#undef`ined, and so is surely no macro. */
  readonly plain?: boolean;
  /** Its hide set: the macros that it came out of, which it must not expand again. */
  readonly within?: readonly string[];
  /** The `#pragma pack` in force. */
  readonly pack?: { readonly size?: number; readonly warnings?: Warnings };
}

const DEPTH_LIMIT = 200;
const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

export const isName = (text: string): boolean => /^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(text);

/** 1 for an opening bracket, -1 for a closing one. */
export const nesting = (text: string): number =>
  Number(/^[([{]$/.test(text)) - Number(/^[)\]}]$/.test(text));

/** A position in a list of tokens. Past the end, a token's text is empty. */
export class Tokens {
  /** The warnings of the declaration being read. */
  warnings = new Set<Problem>();
  readonly #tokens: readonly Token[];
  readonly #lastLine: number;
  #start = 0;
  #index = 0;
  #depth = 0;

  constructor(tokens: readonly Token[], line = 1) {
    this.#tokens = tokens;
    this.#lastLine = tokens.at(-1)?.line ?? line;
  }

  get current(): Token {
    return this.#tokens[this.#index] ?? { text: '', line: this.#lastLine };
  }

  beginDeclaration(): void {
    this.warnings = new Set();
    this.#start = this.#index;
  }

  /** Goes back to where the declaration began. */
  rewind(): void {
    this.#index = this.#start;
    this.#depth = 0;
  }

  peek(ahead = 0): string {
    return this.#tokens[this.#index + ahead]?.text ?? '';
  }

  /** The distance to the token after this one, skipping an argument list if one follows it. */
  pastCall(): number {
    if (this.peek(1) !== '(') return 1;
    let ahead = 2;
    for (let depth = 1; depth > 0 && this.peek(ahead) !== '';) depth += nesting(this.peek(ahead++));
    return ahead;
  }

  take(): string {
    const { text, warnings, omitted } = this.current;
    this.inherit(warnings);
    if (this.#index++ > this.#start) this.inherit(omitted);
    return text;
  }

  /** Takes the next token if it is one of these. */
  accept(...texts: string[]): string | undefined {
    return texts.includes(this.peek()) ? this.take() : undefined;
  }

  acceptName(): string | undefined {
    return isName(this.peek()) ? this.take() : undefined;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`"${text}"`);
  }

  unexpected(wanted: string): never {
    const found = this.peek() === '' ? 'the text ends' : `found "${this.peek()}"`;
    this.fail(`expected ${wanted}, but ${found}`);
  }

  fail(text: string, missing?: MissingName): never {
    throw new StructError({ line: this.current.line, text, missing });
  }

  warn(text: string, missing?: MissingName): void {
    this.warnings.add({ line: this.current.line, text, missing });
  }

  inherit(warnings: Iterable<Problem> | undefined): void {
    for (const warning of warnings ?? [])
      if (this.warnings.size < WARNING_LIMIT) this.warnings.add(warning);
  }

  /** Skips one token, or a bracket and all up to the matching one. */
  skip(): void {
    const closer = CLOSERS[this.take()];
    if (typeof closer !== 'string') return;
    while (!this.accept(closer)) {
      if (this.peek() === '') this.unexpected(`"${closer}"`);
      this.nested(() => this.skip());
    }
  }

  /** Runs one level of a recursion, so that endless nesting is an error and no stack overflow. */
  nested<T>(parse: () => T): T {
    if (++this.#depth > DEPTH_LIMIT) this.fail('this is nested too deeply');
    const result = parse();
    this.#depth--;
    return result;
  }
}

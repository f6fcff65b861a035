import { formatRoundedSize } from '../units.ts';
import {
  failAtMacro,
  macroLikeness,
  readAttributes,
  readUnknownMacro,
  startsAttribute,
} from './attributes.ts';
import { readConstant, type Constant, type IntegerType } from './constants.ts';
import type { Scope } from './scope.ts';
import { basicType, largestAlignment, longSize, scalar, TYPE_WORDS } from './targets.ts';
import { isName, type Tokens } from './tokens.ts';
import type { Attributes, CType, Type } from './types.ts';

const SIZE_LIMIT = 2 ** 40;
const TAG_KEYWORD = /^(?:struct|union|class|enum)$/;

/** A name, and how to make its type from the type that its declaration began with. */
export interface Declarator {
  name: string;
  derive(base: Type): Type;
}

/** Reads the parts of a declaration: specifiers, declarators, attributes and constants. */
export class TypeReader {
  readonly #tokens: Tokens;
  readonly #scope: Scope;
  readonly #readTagged: (keyword: string, before: Attributes) => Type;

  /** `readTagged` takes what follows `struct`, `union`, `class` or `enum`. */
  constructor(
    tokens: Tokens,
    scope: Scope,
    readTagged: (keyword: string, before: Attributes) => Type,
  ) {
    this.#tokens = tokens;
    this.#scope = scope;
    this.#readTagged = readTagged;
  }

  /** The type for a use that needs its size, and so shares its warnings. */
  complete(type: Type): CType {
    let defined = type;
    for (let step = 0; step < 8; step++) {
      this.#tokens.inherit(defined.warnings);
      if (defined.kind !== 'incomplete') return defined;
      defined = this.#scope.find(defined.name) ?? defined;
    }
    const { name } = defined;
    return this.#tokens.fail(`the type "${name}" is not known. Define it further up`, {
      name,
      role: 'type',
    });
  }

  attributes(attributes: Attributes): Attributes {
    const { system, compiler } = this.#scope.target;
    const had = attributes.align;
    readAttributes(this.#tokens, attributes, () => this.#alignment());
    const isMinGw = system === 'windows' && compiler === 'gcc';
    if (isMinGw && attributes.align !== had && attributes.words?.includes('__declspec')) {
      this.#tokens.warn(
        "__declspec(align) is followed, as by Microsoft's compiler; MinGW ignores it",
      );
    }
    return attributes;
  }

  specifiers(attributes: Attributes): Type {
    const tokens = this.#tokens;
    const words: string[] = [];
    let type: Type | undefined;
    let [atomic, complex] = [false, false];
    for (;;) {
      this.attributes(attributes);
      const word = tokens.peek().replace(/^__signed(?:__)?$/, 'signed');
      if (tokens.accept('_Complex', '__complex__')) complex = true;
      else if (tokens.accept('_Atomic')) {
        atomic = true;
        if (tokens.peek() === '(') type = this.#bracketedType();
      } else if (type) break;
      else if (TYPE_WORDS.test(word)) words.push(tokens.take() && word);
      else if (TAG_KEYWORD.test(word) && words.length === 0) {
        type = tokens.nested(() => this.#readTagged(tokens.take(), attributes));
      } else if (this.#isMacroBeforeType(words.length > 0)) readUnknownMacro(tokens, attributes);
      else if (words.length > 0) break;
      else type = this.#namedType();
    }
    type ??= basicType(this.#scope.target, words);
    if (complex) type = this.#arrayOf(type, 2);
    if (!atomic) return type;
    const plain = this.complete(type);
    const isWord = Number.isInteger(Math.log2(plain.size)) && plain.size <= 16;
    const align = isWord ? Math.min(plain.size, largestAlignment(this.#scope.target)) : 1;
    return { ...plain, align: Math.max(plain.align, align) };
  }

  /** An unknown name is no type if a type follows it. */
  #isMacroBeforeType(afterWords: boolean): boolean {
    const tokens = this.#tokens;
    if (!isName(tokens.peek()) || this.#startsType(tokens.peek())) return false;
    let ahead = tokens.pastCall();
    if (afterWords) return macroLikeness(tokens.peek()) > 0 && TYPE_WORDS.test(tokens.peek(ahead));
    for (; isName(tokens.peek(ahead)) && ahead < 200; ahead++) {
      const word = tokens.peek(ahead);
      if (TYPE_WORDS.test(word) || TAG_KEYWORD.test(word) || word === 'typedef') return true;
      // A member may have the name of a type, but then it is the last word.
      if (this.#startsType(word))
        return isName(tokens.peek(ahead + 1)) || tokens.peek(ahead + 1) === '*';
    }
    return false;
  }

  #startsType(word: string): boolean {
    return (
      TYPE_WORDS.test(word) ||
      TAG_KEYWORD.test(word) ||
      word === 'void' ||
      this.#scope.find(word) !== undefined
    );
  }

  #namedType(): Type {
    const tokens = this.#tokens;
    const isUnknown = isName(tokens.peek()) && !this.#startsType(tokens.peek());
    const [next, afterCall] = [tokens.peek(1), tokens.peek(tokens.pastCall())];
    const isCall = next === '(' && tokens.peek(2) !== '*' && !'(['.includes(afterCall || ';');
    if (isUnknown && (isCall || next === '}' || [next, tokens.peek(2)].includes('{')))
      failAtMacro(tokens);
    let name = tokens.acceptName() ?? tokens.unexpected('a type');
    while (tokens.accept('::')) name = tokens.acceptName() ?? tokens.unexpected('a type');
    if (tokens.peek() === '<') tokens.fail(`the template ${name} cannot be read`);
    return this.#scope.find(name) ?? { kind: 'incomplete', name };
  }

  /** What an unknown macro before the name is taken to mean goes to `attributes`. */
  declarator(attributes: Attributes): Declarator {
    const tokens = this.#tokens;
    const { target } = this.#scope;
    const steps: Declarator['derive'][] = [];
    for (;;) {
      this.attributes(attributes);
      if (tokens.accept('*', '&', '&&')) {
        steps.push(({ name }) => scalar(target, `${name}*`, target.pointer, 'pointer'));
      } else if (this.isMacroBeforeName()) readUnknownMacro(tokens, attributes);
      else break;
    }
    let inner: Declarator = { name: '', derive: (type) => type };
    if (tokens.accept('(')) {
      inner = tokens.nested(() => this.declarator(attributes));
      tokens.expect(')');
    } else {
      inner.name = tokens.acceptName() ?? '';
      while (inner.name === 'operator' && /^[-+*/%^&|~!=<>]/.test(tokens.peek())) tokens.take();
    }
    const pointers = steps.length;
    while (tokens.peek() === '(' || (tokens.peek() === '[' && tokens.peek(1) !== '[')) {
      steps.splice(pointers, 0, this.#suffix());
    }
    steps.push(inner.derive);
    return { name: inner.name, derive: (base) => steps.reduce((type, step) => step(type), base) };
  }

  /** Of two names in a row, one is a macro: the first, if it looks more like one. */
  isMacroBeforeName(): boolean {
    const tokens = this.#tokens;
    const name = tokens.peek();
    if (!isName(name)) return false;
    const next = tokens.peek(tokens.pastCall());
    if (next === '*') return true;
    return isName(next) && !startsAttribute(next) && macroLikeness(name) > macroLikeness(next);
  }

  #suffix(): Declarator['derive'] {
    const tokens = this.#tokens;
    if (!tokens.accept('[')) {
      tokens.skip();
      return () => ({ kind: 'incomplete', name: 'function' });
    }
    const length = tokens.peek() === ']' ? 0 : this.count();
    tokens.expect(']');
    return (type) => this.#arrayOf(type, length);
  }

  #arrayOf(type: Type, length: number): CType {
    const element = this.complete(type);
    const { align, aligned } = element;
    const name = element.name.replace(/\[|$/, `[${length || ''}]$&`);
    return {
      kind: 'array',
      name,
      element,
      length,
      align,
      aligned,
      size: this.checkSize(element.size * length),
    };
  }

  #alignment(): number {
    const tokens = this.#tokens;
    if (tokens.peek() !== '(') return largestAlignment(this.#scope.target);
    if (this.#startsType(tokens.peek(1))) return this.#bracketedType().align;
    tokens.take();
    const align = this.count() || 1;
    if (!Number.isInteger(Math.log2(align))) tokens.fail(`${align} is not a power of two`);
    tokens.expect(')');
    return align;
  }

  typeName(): Type {
    return this.#tokens.nested(() => {
      const attributes: Attributes = {};
      const base = this.specifiers(attributes);
      const { name, derive } = this.declarator(attributes);
      if (name !== '' || attributes.align) this.#tokens.fail('this type cannot be read');
      return derive(base);
    });
  }

  #bracketedType(): CType {
    this.#tokens.expect('(');
    const type = this.complete(this.typeName());
    this.#tokens.expect(')');
    return type;
  }

  constant(): Constant {
    const long = longSize(this.#scope.target) * 8;
    return readConstant(this.#tokens, {
      int: 32,
      long,
      named: () => this.#namedConstant(),
      cast: () => this.#cast(),
    });
  }

  #namedConstant(): Constant {
    const tokens = this.#tokens;
    const name = tokens.acceptName() ?? tokens.unexpected('a number');
    if (/^(?:sizeof|_Alignof|alignof|__alignof(?:__)?)$/.test(name)) {
      let type = this.#bracketedType();
      let value = name === 'sizeof' ? type.size : type.align;
      while (type.kind === 'array') type = type.element;
      // GNU's spelling gives the alignment that a type has outside a struct.
      if (name.startsWith('__') && type.kind === 'scalar' && type.size === 8 && !type.aligned)
        value = 8;
      return { value: BigInt(value), bits: this.#scope.target.pointer * 8, unsigned: true };
    }
    if (/^(?:__builtin_)?offsetof$/.test(name))
      tokens.fail('offsetof cannot be read: write its value');
    const known = this.#scope.constants.get(name);
    if (!known) return tokens.fail(`${name} has no value. Add a #define`, { name, role: 'value' });
    tokens.inherit(known.warnings);
    return known.constant;
  }

  #cast(): IntegerType | undefined {
    const word = this.#tokens.peek();
    if (this.#scope.constants.has(word) || !(this.#startsType(word) || word === 'const'))
      return undefined;
    const type = this.complete(this.typeName());
    if (type.kind !== 'scalar' || type.meaning === 'float' || type.meaning === 'opaque') {
      return this.#tokens.fail(`a cast to ${type.name} cannot be read`);
    }
    const unsigned = type.meaning !== 'signed' && !type.signed;
    return { bits: type.meaning === 'bool' ? 1 : type.size * 8, unsigned };
  }

  count(): number {
    const { value } = this.constant();
    if (value < 0n) this.#tokens.fail(`${value} is below zero`);
    return this.checkSize(Number(value));
  }

  checkSize(size: number): number {
    if (size > SIZE_LIMIT)
      this.#tokens.fail(`this is larger than ${formatRoundedSize(SIZE_LIMIT)}`);
    return size;
  }
}

import { macroLikeness, readUnknownMacro } from './attributes.ts';
import { enumerationType, readEnumerators } from './enumerations.ts';
import { layOut, layoutWarning, type Member } from './layout.ts';
import type { Scope } from './scope.ts';
import { isName, type Tokens } from './tokens.ts';
import { TypeReader } from './type-reader.ts';
import type { Attributes, CType, Type } from './types.ts';

/** Where a struct's tag could stand, an unknown name counts as a macro only if it matches this. */
const LAYOUT_MACRO =
  /(?:PACK(?:ED)?(?:_STRUCT|_ATTR)?|ALIGN(?:ED)?|^__\w*packed|^_*ATTR\w*)_?\d*_*$/;

/** The struct or union whose body is being read. */
interface Body {
  readonly tag?: string;
  readonly members: Member[];
}

/** Reads declarations into a scope. Functions and variables outside a record are skipped. */
export class Declarations {
  readonly #tokens: Tokens;
  readonly #scope: Scope;
  readonly #read: TypeReader;
  /** How deeply the current record is nested. */
  #depth = 0;

  constructor(tokens: Tokens, scope: Scope) {
    this.#tokens = tokens;
    this.#scope = scope;
    this.#read = new TypeReader(tokens, scope, (keyword, before) =>
      keyword === 'enum' ? this.#enumeration(before) : this.#record(keyword, before),
    );
  }

  next(body?: Body): void {
    const tokens = this.#tokens;
    if (this.#other(body)) return;
    const shared: Attributes = {};
    const base = this.#read.specifiers(shared);
    if (tokens.peek() === ';' || (!body && tokens.peek() === '')) {
      if (body && !shared.words?.includes('friend')) this.#unnamedMember(base, shared, body);
      tokens.take();
      return;
    }
    do {
      const attributes = { ...shared };
      const { name, derive } = this.#read.declarator(attributes);
      const width = body && tokens.accept(':') ? this.#read.count() : undefined;
      const type = derive(base);
      const isFunction = type.name === 'function';
      for (
        this.#read.attributes(attributes);
        isName(tokens.peek());
        this.#read.attributes(attributes)
      ) {
        if (isFunction && tokens.accept('noexcept', 'override', 'final')) continue;
        // A type, or whatever else follows a forgotten semicolon, is no macro.
        if (this.#scope.find(tokens.peek())) break;
        if (macroLikeness(tokens.peek()) === 0 && !';,'.includes(tokens.peek(tokens.pastCall())))
          break;
        readUnknownMacro(tokens, attributes);
      }
      if (name === '' && width === undefined) tokens.unexpected('a name');
      if (shared.words?.includes('typedef')) this.#typedef(name, type, attributes);
      else if (body && isFunction && macroLikeness(name) > 0) {
        tokens.warn(`${name} is not known, and is taken as a method, which has no size`, {
          name,
          role: 'value',
          isCall: true,
        });
      } else if (body && !isFunction && !shared.words?.includes('static')) {
        body.members.push({ ...attributes, name, width, type: this.#memberType(type, width) });
      }
      if (tokens.peek() === '{') {
        tokens.skip();
        if (isFunction) return;
      }
      if (tokens.accept('=')) while (![',', ';', ''].includes(tokens.peek())) tokens.skip();
    } while (tokens.accept(','));
    if (body || tokens.peek() !== '') tokens.expect(';');
  }

  /** Consumes the next declaration if it does not start with a type. */
  #other(body: Body | undefined): boolean {
    const tokens = this.#tokens;
    const [first, second] = [tokens.peek(), tokens.peek(1)];
    if (first === 'virtual') tokens.fail('a class with virtual functions cannot be read');
    if (first === 'template' && second === '<') tokens.fail('a template cannot be read');
    if (body && second === ':' && tokens.accept('public', 'private', 'protected')) tokens.take();
    else if (tokens.accept('static_assert', '_Static_assert')) tokens.skip();
    else if (tokens.peek(2) === '=' && tokens.accept('using')) {
      tokens.take();
      tokens.take();
      this.#typedef(second, this.#read.typeName(), {});
    } else if (
      body &&
      (first === '~' || (first === body.tag && second === '(' && tokens.peek(2) !== '*'))
    ) {
      // A constructor or a destructor.
      while (![';', '{', ''].includes(tokens.peek())) tokens.skip();
      tokens.skip();
    } else if (!body && (first === 'namespace' || (first === 'extern' && second.startsWith('"')))) {
      do tokens.take();
      while (first === 'namespace' && !['{', ';', ''].includes(tokens.peek()));
      if (first === 'extern') tokens.take();
      tokens.accept('{');
    } else return (body ? tokens.accept(';') : tokens.accept(';', '}')) !== undefined;
    return true;
  }

  #unnamedMember(base: Type, attributes: Attributes, { members }: Body): void {
    const isWindows = this.#scope.target.system === 'windows';
    const isTag = /^(?:struct|union|class|enum) /.test(base.name);
    if (base.kind === 'scalar' || (isTag && !isWindows)) return;
    const type = this.#read.complete(base);
    if (type.kind !== 'record') return;
    if (isTag) {
      this.#tokens.warn(
        `${base.name} is taken as a member without a name, as in C; in C++ it is none`,
      );
    } else if (!isWindows && !/^(?:struct|union|class)$/.test(base.name)) {
      this.#tokens.warn(
        `${base.name} is taken as a member without a name, as with -fms-extensions`,
      );
    }
    if (attributes.align || attributes.packed)
      this.#tokens.warn('compilers differ on an attribute before a member without a name');
    members.push({ name: '', type });
  }

  #declare(name: string, type: Type): void {
    const old = this.#scope.types.get(name);
    if (
      old &&
      'size' in old &&
      'size' in type &&
      (old.size !== type.size || old.align !== type.align)
    ) {
      this.#tokens.warn(
        `${name} is defined twice, in different ways. The later one is used from here on`,
      );
    }
    this.#scope.types.set(name, type);
  }

  #typedef(name: string, type: Type, { align }: Attributes): void {
    const { records } = this.#scope;
    const { warnings } = this.#tokens;
    this.#tokens.inherit(type.warnings);
    if (type.kind === 'incomplete') {
      if (align)
        this.#tokens.warn(
          `the alignment of ${name} is passed over, since its type is not yet defined`,
        );
      return this.#declare(name, { ...type, warnings });
    }
    const named = {
      ...type,
      name,
      warnings,
      align: align ?? type.align,
      aligned: type.aligned || !!align,
    };
    this.#declare(name, named);
    if (named.kind === 'record') {
      // The tag of a struct that this very declaration defines need not be listed as well.
      if (records.at(-1) === type && type.warnings === warnings) records.pop();
      records.push(named);
    }
  }

  #memberType(type: Type, width: number | undefined): CType {
    const complete = this.#read.complete(type);
    if (width === undefined) return complete;
    if (complete.kind !== 'scalar' || ['float', 'pointer', 'opaque'].includes(complete.meaning)) {
      this.#tokens.fail(`a bit-field cannot be of type ${type.name}`);
    }
    if (width > complete.size * 8) this.#tokens.fail(`${width} bits do not fit in ${type.name}`);
    return complete;
  }

  /** Takes the tag, if there is one, and any attributes and unknown macros around it. */
  #tag(attributes: Attributes, before: Attributes): string | undefined {
    const tokens = this.#tokens;
    const needsNoTag = this.#depth > 0 || before.words?.includes('typedef');
    let tag: string | undefined;
    for (
      this.#read.attributes(attributes);
      isName(tokens.peek());
      this.#read.attributes(attributes)
    ) {
      const name = tokens.peek();
      const ahead = tokens.pastCall();
      const opensBody = (at: number): boolean => tokens.peek(at) === '{';
      let last = ahead;
      while (isName(tokens.peek(last)) && last < ahead + 4) last++;
      if (!opensBody(last)) return tag ?? tokens.take();
      const isMacro =
        tag !== undefined ||
        ahead > 1 ||
        (opensBody(ahead)
          ? needsNoTag && LAYOUT_MACRO.test(name) && !tokens.current.plain
          : tokens.peek(1) !== 'final' && macroLikeness(name) >= macroLikeness(tokens.peek(1)));
      if (tag !== undefined && tokens.accept('final')) continue;
      if (isMacro) readUnknownMacro(tokens, attributes);
      else tag = tokens.take();
    }
    return tag;
  }

  /**
   * Takes the attributes after a closing brace. A name there may be a variable, a member or a
   * typedef, but just as well a macro from another file, as in `} PACKED;`.
   */
  #afterBody(attributes: Attributes, before: Attributes, tag: string | undefined): Attributes {
    const isTypedef = before.words?.includes('typedef');
    // A tagged struct at the top level needs no name after its brace.
    const needsNoName = tag !== undefined && this.#depth === 0;
    const tokens = this.#tokens;
    for (;;) {
      this.#read.attributes(attributes);
      const { text, plain } = tokens.current;
      const likeness = isName(text) && !plain ? macroLikeness(text) : 0;
      const isLast = [';', ''].includes(tokens.peek(tokens.pastCall()));
      const isMacro =
        tokens.peek(1) === '(' ? likeness > 0 : !isTypedef && likeness >= (needsNoName ? 1 : 3);
      if (!(isLast && isMacro) && !this.#read.isMacroBeforeName()) return attributes;
      readUnknownMacro(tokens, attributes);
    }
  }

  #record(keyword: string, before: Attributes): Type {
    const tokens = this.#tokens;
    const { target, types, records } = this.#scope;
    const attributes: Attributes = {};
    const tag = this.#tag(attributes, before);
    const name = tag ? `${keyword} ${tag}` : keyword;
    if (tokens.peek() === ':') tokens.fail('a base class cannot be read: make it the first member');
    if (tag && tokens.peek() !== '{') return types.get(name) ?? { kind: 'incomplete', name };
    const opening = tokens.current.pack;
    const members: Member[] = [];
    tokens.expect('{');
    this.#depth++;
    try {
      while (tokens.peek() !== '}') {
        if (tokens.peek() === '') tokens.unexpected('"}"');
        this.next({ tag, members });
      }
    } finally {
      this.#depth--;
    }
    const { size: pack, warnings } = tokens.current.pack ?? {};
    tokens.inherit(warnings);
    if (pack !== opening?.size) tokens.warn('compilers differ on a #pragma pack inside a struct');
    tokens.take();
    this.#afterBody(attributes, before, tag);
    // These two apply to the struct even before its keyword, unlike gcc's attributes.
    if (before.words?.includes('__packed')) {
      tokens.warn(
        '__packed before the keyword packs the struct, as for Keil and IAR; gcc ignores it there',
      );
      attributes.packed = true;
    } else if (before.packed && !attributes.packed && this.#depth === 0) {
      tokens.warn(
        `packed has no effect before "${keyword}", as in gcc. For Keil and IAR, write __packed`,
      );
    }
    if (before.align && target.compiler === 'msvc')
      attributes.align = Math.max(before.align, attributes.align ?? 1);

    const declaration = { ...attributes, name, union: keyword === 'union', members, pack };
    const record = { ...layOut(declaration, target), warnings: tokens.warnings };
    const warning = layoutWarning(declaration, target);
    if (warning) tokens.warn(warning);
    this.#read.checkSize(record.size);
    if (tag) {
      this.#declare(name, record);
      records.push(record);
    }
    return record;
  }

  #enumeration(before: Attributes): Type {
    const tokens = this.#tokens;
    const { target, types } = this.#scope;
    const isScoped = tokens.accept('class', 'struct');
    const attributes: Attributes = {};
    const tag = this.#tag(attributes, before);
    const name = tag ? `enum ${tag}` : 'enum';
    const isBased = tokens.peek() === ':' && !/^\d/.test(tokens.peek(1)) && tokens.take();
    let base = isBased ? this.#read.complete(this.#read.specifiers({})) : undefined;
    if (isScoped) base ??= this.#read.complete({ kind: 'incomplete', name: 'int32_t' });
    if (!tokens.accept('{')) return base ?? types.get(name) ?? { kind: 'incomplete', name };
    const enumerators = readEnumerators(tokens, this.#scope, {
      attributes: () => this.#read.attributes({}),
      constant: () => this.#read.constant(),
    });
    const { packed = false, align } = this.#afterBody(attributes, before, tag);
    if (align) tokens.warn('compilers differ on the alignment of an enum');
    const own =
      base?.kind === 'scalar'
        ? { ...base, enumerators }
        : enumerationType(target, enumerators, packed);
    const type = { ...own, name, warnings: tokens.warnings };
    if (tag) this.#declare(name, type);
    return type;
  }
}

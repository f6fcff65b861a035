import { isName, type Tokens } from './tokens.ts';
import type { Attributes } from './types.ts';

const QUALIFIER =
  /^(?:_{0,2}(?:const|volatile|restrict|inline)(?:__)?|typedef|extern|static|register|mutable|constexpr|explicit|friend|_Noreturn|_Nullable|_Nonnull|__extension__|__forceinline|__unaligned|_?_(?:cdecl|stdcall|fastcall|thiscall))$/;

/** These change the layout in ways that are not implemented, so ignoring them would mislead. */
const UNREADABLE =
  /^(?:mode|vector_size|(?:ms|gcc)_struct|scalar_storage_order|no_unique_address|property)$/;

const HARMLESS =
  /^(?:deprecated|unavailable|(?:maybe_)?unused|used|may_alias|nonstring|counted_by|visibility|section|weak|transparent_union|designated_init|warn_\w+|nodiscard|noreturn|nonnull|nothrow|format|const|pure|cdecl|stdcall|fastcall|dllimport|dllexport|uuid|novtable|flag_enum)$/;

const KEYWORD = /^(?:__attribute(?:__)?|__declspec|__packed|alignas|_Alignas|(?:__)?asm(?:__)?)$/;

export const startsAttribute = (text: string): boolean =>
  QUALIFIER.test(text) || KEYWORD.test(text);

/** A name that says what its macro is for. */
const NAMES_LAYOUT = /(?:^|_)(?:packed|pack|align|aligned|cacheline)\d*(?:_|$)/i;

/** How much a name looks like that of a macro, from 0 to 3. */
export function macroLikeness(name: string): number {
  const isMarked = name.startsWith('_') || !/[a-z]/.test(name);
  return (
    Number(isMarked) +
    2 *
      Number(
        NAMES_LAYOUT.test(name) || (isMarked && /pack(?!et)|align|attr|deprec|unused/i.test(name)),
      )
  );
}

/** Takes an unknown name that stands where an attribute may, with its arguments, and warns of it. */
export function readUnknownMacro(tokens: Tokens, attributes: Attributes): void {
  const name = tokens.peek();
  const packs = /packed_*$/i.test(name) && !/(?:un|no[tn]?_?)packed/i.test(name);
  const effect = packs
    ? 'is taken to mean __attribute__((packed))'
    : 'is passed over, though it may change the layout';
  const isCall = tokens.peek(1) === '(' && tokens.peek(2) !== '*';
  tokens.warn(`${name} is not known, and ${effect}`, { name, role: 'attribute', isCall });
  if (packs) attributes.packed = true;
  tokens.take();
  if (isCall) tokens.skip();
}

/** For the next token: an unknown name that stands where only a macro makes sense. */
export function failAtMacro(tokens: Tokens): never {
  const name = tokens.peek();
  const missing = { name, role: 'value', isCall: tokens.peek(1) === '(' } as const;
  return tokens.fail(`${name} is not known. If it is a macro, define it further up`, missing);
}

/** Adds what stands here to `attributes`. `readAlignment` takes the brackets after `aligned`. */
export function readAttributes(
  tokens: Tokens,
  attributes: Attributes,
  readAlignment: () => number,
): Attributes {
  function align(): void {
    attributes.align = Math.max(readAlignment(), attributes.align ?? 1);
  }

  function readList(opener: string, closer: string): void {
    tokens.expect(opener);
    const doubled = tokens.accept(opener);
    while (!tokens.accept(closer)) {
      if (tokens.accept(',')) continue;
      if (isName(tokens.peek()) && tokens.peek(1) === '::') [0, 1].forEach(() => tokens.take());
      const name = tokens.acceptName() ?? tokens.unexpected('an attribute');
      const word = name.replaceAll('__', '');
      if (word === 'packed') attributes.packed = true;
      else if (word === 'aligned' || word === 'align') align();
      else if (UNREADABLE.test(word)) tokens.fail(`the attribute ${word} cannot be read`);
      else if (!HARMLESS.test(word))
        tokens.warn(`the attribute ${name} is not known, and is passed over`, {
          name,
          role: 'value',
        });
      if (tokens.peek() === '(') tokens.skip();
    }
    if (doubled) tokens.expect(closer);
  }

  for (;;) {
    if (tokens.peek() === '[' && tokens.peek(1) === '[') {
      readList('[', ']');
      continue;
    }
    if (!startsAttribute(tokens.peek())) return attributes;
    const word = tokens.take();
    if (!attributes.words?.includes(word)) attributes.words = [...(attributes.words ?? []), word];
    if (word === '__packed') attributes.packed = true;
    else if (/alignas/i.test(word)) align();
    else if (word.includes('asm')) tokens.skip();
    else if (KEYWORD.test(word)) readList('(', ')');
  }
}

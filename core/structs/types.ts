import type { Problem } from './problems.ts';

/** How a scalar's bytes are shown. */
export type Meaning = 'signed' | 'unsigned' | 'float' | 'bool' | 'char' | 'pointer' | 'opaque';

interface Sized {
  /** As C spells it. */
  readonly name: string;
  readonly size: number;
  readonly align: number;
  /** Why the compiler's layout may differ. */
  readonly warnings?: ReadonlySet<Problem>;
  /** It, or a member, is aligned by an attribute. */
  readonly aligned?: boolean;
}

export interface Scalar extends Sized {
  readonly kind: 'scalar';
  readonly meaning: Meaning;
  /** For a character. */
  readonly signed?: boolean;
  /** For a type such as `__be16`, whose byte order is its own. */
  readonly littleEndian?: boolean;
  readonly enumerators?: ReadonlyMap<bigint, string>;
}

export interface ArrayType extends Sized {
  readonly kind: 'array';
  readonly element: CType;
  readonly length: number;
}

/** A struct or a union. */
export interface RecordType extends Sized {
  readonly kind: 'record';
  readonly fields: readonly Field[];
}

/** `void`, a function, or a name that has no definition yet: only a pointer to it has a size. */
export interface Incomplete {
  readonly kind: 'incomplete';
  readonly name: string;
  readonly warnings?: ReadonlySet<Problem>;
}

export type CType = Scalar | ArrayType | RecordType;

export type Type = CType | Incomplete;

export interface Field {
  /** Empty for an anonymous struct or union. */
  readonly name: string;
  readonly type: CType;
  readonly offset: number;
  /** For a bit-field: the bits that come before it in the byte at `offset`, and its own. */
  readonly bits?: { readonly skip: number; readonly width: number };
}

/** What `__attribute__`, `alignas` and `__declspec` have said. */
export interface Attributes {
  packed?: boolean;
  align?: number;
  /** The words that are no part of the type, such as `typedef` and `static`. */
  words?: readonly string[];
}
